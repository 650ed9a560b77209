#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "bide/lobby/command.hpp"
#include "bide/policy/serial.hpp"
#include "bide/proto/events.hpp"

// What the lobby gives the journal. A record says how one ticket or server now stands, and not what
// changed. So the last record of each is all that recovery needs, and saying it again does no harm.
namespace bide::lobby {

// What a queue needs, beside a ticket's latest event, to take it back. Each kind sets its own.
struct Terms {
  proto::Skill skill;
  double reach = 0;
  proto::Placement placement;
  proto::Booking booking;
  proto::Links links;
};

struct Admission {
  Instant joined;
  std::optional<Instant> deadline;
  std::string shape;  // Of the queue.
  Terms terms;
};

struct TicketRecord {
  static constexpr std::string_view type = "ticket";
  policy::Serial serial{};
  OwnerId owner;
  proto::Event latest;
  std::optional<Admission> admission;  // In its first record, and in a snapshot while it is open.
};

// A ticket that a server runs, by the names that outlast it.
struct Game {
  OwnerId owner;
  TicketId ticket;
  PlayerId player;
};

// Which ticket holds the server is in that ticket's record.
struct ServerRecord {
  static constexpr std::string_view type = "server";
  OwnerId owner;
  proto::Offered offer;
  std::optional<Game> running;
};

using Record = std::variant<TicketRecord, ServerRecord, proto::Withdrawn>;
using Records = std::vector<Record>;

}  // namespace bide::lobby
