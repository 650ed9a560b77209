#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "bide/base/id.hpp"
#include "bide/base/time.hpp"
#include "bide/proto/requests.hpp"

// What happens to a ticket or a game server. docs/protocol.md gives the meaning of each field.
namespace bide::proto {

// What every event starts with. One that is not about a single ticket has no ticket or player.
struct Subject {
  Instant time;
  QueueId queue;
  TicketId ticket;
  PlayerId player;
};

struct Queued : Subject {
  static constexpr std::string_view type = "queued";
  Skill skill;
  std::optional<Instant> expires_at;
  std::optional<Duration> estimated_wait;
};

enum class CancelReason : std::uint8_t {
  unknown,
  requested,
  disconnected,
  matched_elsewhere,
  queue_changed
};

constexpr auto names(CancelReason /*tag*/) {
  return std::to_array<std::string_view>(
      {"unknown", "requested", "disconnected", "matched_elsewhere", "queue_changed"});
}

struct Cancelled : Subject {
  static constexpr std::string_view type = "cancelled";
  CancelReason reason{};
  Duration waited{};
};

struct Expired : Subject {
  static constexpr std::string_view type = "expired";
  Duration waited{};
};

// In rating points.
struct Cost {
  double distance = 0;
  double waiting = 0;

  [[nodiscard]] double total() const { return distance + waiting; }

  Cost& operator+=(const Cost& other) {
    distance += other.distance;
    waiting += other.waiting;
    return *this;
  }
};

struct Seat {
  PlayerId player;
  TicketId ticket;
  Skill skill;
  Duration waited{};
};

struct Match {
  MatchId id;
  std::vector<std::vector<Seat>> teams;
  Cost cost;
};

struct Matched : Subject {
  static constexpr std::string_view type = "matched";
  std::shared_ptr<const Match> match;  // Never null. One copy serves all its tickets.
};

struct Held : Subject {
  static constexpr std::string_view type = "held";
  std::vector<ServerId> servers;
  Instant commit_at;
};

struct Assigned : Subject {
  static constexpr std::string_view type = "assigned";
  ServerId server;
  std::string address;
  Duration waited{};
};

enum class RequeueReason : std::uint8_t { unknown, server_lost };

constexpr auto names(RequeueReason /*tag*/) {
  return std::to_array<std::string_view>({"unknown", "server_lost"});
}

struct Requeued : Subject {
  static constexpr std::string_view type = "requeued";
  RequeueReason reason{};
};

enum class UnservedReason : std::uint8_t { unknown, no_server, server_lost, no_slot };

constexpr auto names(UnservedReason /*tag*/) {
  return std::to_array<std::string_view>({"unknown", "no_server", "server_lost", "no_slot"});
}

struct Unserved : Subject {
  static constexpr std::string_view type = "unserved";
  UnservedReason reason{};
  Duration waited{};
};

struct Scheduled : Subject {
  static constexpr std::string_view type = "scheduled";
  std::uint64_t slot = 0;
  std::uint64_t seat = 0;
  double weight = 0;
  Duration waited{};
};

struct Shared : Subject {
  static constexpr std::string_view type = "shared";
  NodeId node;
  std::map<NodeId, double> shares;
  double level = 0;
  std::vector<NodeId> absent;
};

// The events that say where a ticket stands.
using Event = std::variant<Queued, Cancelled, Expired, Matched, Held, Assigned, Requeued, Unserved,
                           Scheduled, Shared>;

struct ShareChanged : Subject {
  static constexpr std::string_view type = "share_changed";
  NodeId node;
  NodeId neighbour;
  double share = 0;
  double level = 0;
};

// What a game server hears.
struct ServerEvent : Subject {
  ServerId server;
};

struct Offered : ServerEvent {
  static constexpr std::string_view type = "offered";
  std::string address;
  Tags tags;
};

struct Withdrawn : ServerEvent {
  static constexpr std::string_view type = "withdrawn";
};

struct Prepare : ServerEvent {
  static constexpr std::string_view type = "prepare";
};

struct Drop : ServerEvent {
  static constexpr std::string_view type = "drop";
};

struct Run : ServerEvent {
  static constexpr std::string_view type = "run";
};

// The events that say where a game server stands.
using Duty = std::variant<Offered, Prepare, Run>;

}  // namespace bide::proto
