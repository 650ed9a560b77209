#include "bide/lobby/schedule_queue.hpp"

#include <utility>

namespace bide::lobby {

ScheduleQueue::ScheduleQueue(QueueId id, QueueSettings settings, Ledger& ledger)
    : Queue(std::move(id), std::move(settings)), ledger_(ledger) {}

std::unique_ptr<policy::Scheduler> ScheduleQueue::make_scheduler() const {
  return std::make_unique<policy::Scheduler>(policy::slot_rule(rules().policy), rules().capacity);
}

void ScheduleQueue::follow_rules() {
  scheduler_ = make_scheduler();
  for (Ticket* ticket : ledger_.tickets().among(bookings_)) {
    if (!ticket->away) resume(*ticket);
  }
}

Refusal ScheduleQueue::objection(const proto::Join& join) const {
  return calendar().objection(join.booking, ledger_.now());
}

void ScheduleQueue::enter(Ticket& ticket, const proto::Join& join) {
  bookings_.emplace(ticket.serial, join.booking);
  ledger_.admit(ticket, join);
  resume(ticket);
}

void ScheduleQueue::leave(const Ticket& ticket) {
  if (!ticket.away) scheduler_->remove(ticket.serial);
  bookings_.erase(ticket.serial);
}

void ScheduleQueue::resume(Ticket& ticket) {
  policy::Runs runs =
      calendar().runs(bookings_.at(ticket.serial), ticket.joined, ledger_.now(), ticket.deadline);
  if (runs.empty()) {
    give_up(ticket);
  } else {
    scheduler_->add(ticket.serial, std::move(runs));
  }
}

Terms ScheduleQueue::terms(const Ticket& ticket) const {
  return {.booking = bookings_.at(ticket.serial)};
}

void ScheduleQueue::restore(Ticket& ticket, Terms terms) {
  bookings_.emplace(ticket.serial, std::move(terms.booking));
}

std::optional<Instant> ScheduleQueue::next_due() {
  const auto slot = scheduler_->next_slot();
  return slot ? std::optional{calendar().time_of(*slot)} : std::nullopt;
}

void ScheduleQueue::decide() {
  const policy::Slot slot = calendar().first_from(ledger_.now());
  const auto [served, unserved] = scheduler_->decide(slot);
  std::uint64_t seat = 0;
  for (const auto& [serial, weight] : served) {
    Ticket& ticket = ledger_.tickets().at(serial);
    bookings_.erase(serial);
    ledger_.end(ticket, proto::Scheduled{ledger_.about(ticket), slot, seat++, to_number(weight),
                                         ledger_.waited(ticket)});
  }
  for (const Serial serial : unserved) give_up(ledger_.tickets().at(serial));
}

void ScheduleQueue::give_up(Ticket& ticket) {
  bookings_.erase(ticket.serial);
  ledger_.end(ticket, proto::Unserved{ledger_.about(ticket), proto::UnservedReason::no_slot,
                                      ledger_.waited(ticket)});
}

}  // namespace bide::lobby
