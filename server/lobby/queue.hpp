#pragma once

#include <cstddef>
#include <optional>
#include <utility>

#include "bide/lobby/tickets.hpp"
#include "bide/proto/error.hpp"
#include "bide/proto/metrics.hpp"
#include "bide/proto/requests.hpp"

namespace bide::lobby {

// How a queue stands right now.
struct Census {
  std::size_t waiting = 0;
  std::optional<proto::ServerCounts> servers;
  std::optional<double> shared;
};

using Refusal = std::optional<proto::Error>;

// What the lobby asks of each kind of queue. A queue turns its policy's choices into events.
class Queue {
 public:
  Queue(QueueId id, Duration timeout) : id_(std::move(id)), timeout_(timeout) {}
  virtual ~Queue() = default;

  [[nodiscard]] const QueueId& id() const { return id_; }
  [[nodiscard]] Duration timeout() const { return timeout_; }
  [[nodiscard]] virtual Census census() const = 0;

  // Why this join cannot enter, if it cannot. Its `player` is set.
  [[nodiscard]] virtual Refusal objection(const proto::Join& join) const = 0;
  // It starts with Ledger::admit().
  virtual void enter(Ticket& ticket, const proto::Join& join) = 0;
  // The ticket was cancelled or has expired.
  virtual void leave(const Ticket& ticket) = 0;
  // The owner's connection is gone. Its tickets are cancelled next.
  virtual void abandon(const OwnerId& /*owner*/) {}
  // The event that says where an open ticket stands.
  [[nodiscard]] virtual proto::Event standing(const Ticket& ticket) const { return ticket.latest; }

  virtual std::optional<Instant> next_due() = 0;
  // Takes the decision that next_due() told of. The ledger's time is that instant.
  virtual void decide() = 0;

 private:
  QueueId id_;
  Duration timeout_;
};

}  // namespace bide::lobby
