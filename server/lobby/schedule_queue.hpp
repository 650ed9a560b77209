#pragma once

#include <memory>
#include <unordered_map>

#include "bide/lobby/calendar.hpp"
#include "bide/lobby/ledger.hpp"
#include "bide/lobby/queue.hpp"
#include "bide/policy/schedule/scheduler.hpp"

namespace bide::lobby {

// Tickets compete for time slots, each of which is decided when its time comes.
class ScheduleQueue final : public Queue {
 public:
  ScheduleQueue(QueueId id, QueueSettings settings, Ledger& ledger);

  [[nodiscard]] proto::QueueSample sample(Instant now) const override;
  [[nodiscard]] Refusal objection(const proto::Join& join) const override;
  void enter(Ticket& ticket, const proto::Join& join) override;
  void leave(const Ticket& ticket) override;
  void pause(Ticket& ticket) override { scheduler_->remove(ticket.serial); }
  void resume(Ticket& ticket) override;
  [[nodiscard]] Terms terms(const Ticket& ticket) const override;
  void restore(Ticket& ticket, Terms terms) override;
  std::optional<Instant> next_due() override;
  void decide() override;

 private:
  [[nodiscard]] const ScheduleSettings& rules() const { return rules_as<ScheduleSettings>(); }
  [[nodiscard]] Calendar calendar() const { return Calendar{rules()}; }
  [[nodiscard]] std::unique_ptr<policy::Scheduler> make_scheduler() const;
  void follow_rules() override;
  void give_up(Ticket& ticket);

  Ledger& ledger_;
  std::unordered_map<Serial, proto::Booking> bookings_;
  std::unique_ptr<policy::Scheduler> scheduler_ = make_scheduler();
};

}  // namespace bide::lobby
