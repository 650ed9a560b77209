#pragma once

#include "bide/lobby/calendar.hpp"
#include "bide/lobby/ledger.hpp"
#include "bide/lobby/queue.hpp"
#include "bide/policy/schedule/scheduler.hpp"

namespace bide::lobby {

// Tickets compete for time slots, each of which is decided when its time comes.
class ScheduleQueue final : public Queue {
 public:
  ScheduleQueue(QueueId id, Duration timeout, const ScheduleSettings& settings, Ledger& ledger);

  [[nodiscard]] Census census() const override { return {.waiting = scheduler_.size()}; }
  [[nodiscard]] Refusal objection(const proto::Join& join) const override;
  void enter(Ticket& ticket, const proto::Join& join) override;
  void leave(const Ticket& ticket) override { scheduler_.remove(ticket.serial); }
  std::optional<Instant> next_due() override;
  void decide() override;

 private:
  void give_up(Ticket& ticket);

  Ledger& ledger_;
  Calendar calendar_;
  policy::Scheduler scheduler_;
};

}  // namespace bide::lobby
