#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <set>
#include <unordered_map>
#include <utility>
#include <vector>

#include "bide/lobby/command.hpp"
#include "bide/policy/serial.hpp"
#include "bide/proto/events.hpp"

namespace bide::lobby {

using policy::Serial;
class Queue;

struct Ticket {
  OwnerId owner;
  TicketId id;
  PlayerId player;
  Queue* queue = nullptr;
  Instant joined;
  std::optional<Instant> deadline;

  Serial serial{};
  bool open = true;
  proto::Event latest;
};

// Every open ticket, and the ended ones for a while, so that a retry or a late cancel can be told
// what became of them. References stay valid until forget() drops the ticket.
class Tickets {
 public:
  Ticket& add(Ticket ticket);
  void end(Ticket& ticket, Instant now);
  void forget(Instant ended_before, std::size_t keep_at_most);
  void forget(const OwnerId& owner, std::size_t keep_at_most);

  Ticket& at(Serial serial) { return by_serial_.at(serial); }
  Ticket* find(const OwnerId& owner, const TicketId& id);
  std::vector<Ticket*> owned_by(const OwnerId& owner);  // Oldest first.
  [[nodiscard]] std::size_t count_open(const OwnerId& owner) const;

  Ticket* next_to_expire();
  void clear_deadline(Ticket& ticket);

 private:
  using ByTime = std::set<std::pair<Instant, Serial>>;

  struct Owned {
    std::unordered_map<TicketId, Ticket*> by_id;
    ByTime ended;
  };

  void erase(std::pair<Instant, Serial> ended);

  std::uint64_t issued_ = 0;
  std::unordered_map<Serial, Ticket> by_serial_;
  std::unordered_map<OwnerId, Owned> by_owner_;
  ByTime deadlines_;
  ByTime ended_;
};

}  // namespace bide::lobby
