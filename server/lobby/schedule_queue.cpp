#include "bide/lobby/schedule_queue.hpp"

#include <utility>

namespace bide::lobby {

ScheduleQueue::ScheduleQueue(QueueId id, Duration timeout, const ScheduleSettings& settings,
                             Ledger& ledger)
    : Queue(std::move(id), timeout),
      ledger_(ledger),
      calendar_(settings),
      scheduler_(policy::slot_rule(settings.policy), settings.capacity) {}

Refusal ScheduleQueue::objection(const proto::Join& join) const {
  return calendar_.objection(join.booking, ledger_.now());
}

void ScheduleQueue::enter(Ticket& ticket, const proto::Join& join) {
  ledger_.admit(ticket, join);
  policy::Runs runs = calendar_.runs(join.booking, ledger_.now(), ticket.deadline);
  if (runs.empty()) {
    give_up(ticket);
  } else {
    scheduler_.add(ticket.serial, std::move(runs));
  }
}

std::optional<Instant> ScheduleQueue::next_due() {
  const auto slot = scheduler_.next_slot();
  return slot ? std::optional{calendar_.time_of(*slot)} : std::nullopt;
}

void ScheduleQueue::decide() {
  const policy::Slot slot = calendar_.first_from(ledger_.now());
  const auto [served, unserved] = scheduler_.decide(slot);
  std::uint64_t seat = 0;
  for (const auto& [serial, weight] : served) {
    Ticket& ticket = ledger_.tickets().at(serial);
    ledger_.end(ticket, proto::Scheduled{ledger_.about(ticket), slot, seat++, to_number(weight),
                                         ledger_.waited(ticket)});
  }
  for (const Serial serial : unserved) give_up(ledger_.tickets().at(serial));
}

void ScheduleQueue::give_up(Ticket& ticket) {
  ledger_.end(ticket, proto::Unserved{ledger_.about(ticket), proto::UnservedReason::no_slot,
                                      ledger_.waited(ticket)});
}

}  // namespace bide::lobby
