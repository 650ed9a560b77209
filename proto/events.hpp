#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <string_view>
#include <variant>
#include <vector>

#include "bide/base/id.hpp"
#include "bide/base/time.hpp"
#include "bide/proto/requests.hpp"

// What happens to a ticket. docs/protocol.md gives the meaning of each field.
namespace bide::proto {

// What every event starts with. A match as subscribers see it has no one ticket or player.
struct Subject {
  Instant time;
  QueueId queue;
  TicketId ticket;
  PlayerId player;
};

struct Queued : Subject {
  static constexpr std::string_view type = "queued";
  Skill skill;
};

enum class CancelReason : std::uint8_t { unknown, requested, disconnected, matched_elsewhere };

constexpr auto names(CancelReason /*tag*/) {
  return std::to_array<std::string_view>(
      {"unknown", "requested", "disconnected", "matched_elsewhere"});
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

using Event = std::variant<Queued, Cancelled, Expired, Matched>;

}  // namespace bide::proto
