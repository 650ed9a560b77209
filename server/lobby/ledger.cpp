#include "bide/lobby/ledger.hpp"

#include <fmt/core.h>

#include "bide/base/check.hpp"
#include "bide/lobby/queue.hpp"

namespace bide::lobby {

void Ledger::move_to(Instant now) {
  check(now >= now_, "time does not run backwards");
  now_ = now;
}

TicketId Ledger::new_ticket_id(const OwnerId& owner) {
  while (true) {
    TicketId id{fmt::format("t{}{}", id_prefix_, ++ticket_ids_)};
    // The owner may have chosen this very id for another ticket.
    if (tickets_.find(owner, id) == nullptr) return id;
  }
}

MatchId Ledger::new_match_id() { return MatchId{fmt::format("m{}{}", id_prefix_, ++match_ids_)}; }

proto::Subject Ledger::about(const Ticket& ticket) const {
  return {now_, ticket.queue->id(), ticket.id, ticket.player};
}

Notice& Ledger::record(Ticket& ticket, proto::Event event, Audience audience) {
  ticket.latest = std::move(event);
  return tell(ticket.owner, proto::to_message(ticket.latest), audience);
}

Notice& Ledger::end(Ticket& ticket, proto::Event event, Audience audience) {
  tickets_.end(ticket, now_);
  return record(ticket, std::move(event), audience);
}

Notice& Ledger::tell(const OwnerId& owner, proto::Message message, Audience audience) {
  return notices_.emplace_back(Notice{std::move(message), audience, owner});
}

void Ledger::admit(Ticket& ticket, const proto::Join& join,
                   std::optional<Duration> estimated_wait) {
  const proto::Queued queued{about(ticket), join.skill, ticket.deadline, estimated_wait};
  record(ticket, queued, Audience::owner).is_reply = true;
}

void Ledger::announce(proto::Message decision) {
  tell({}, std::move(decision), Audience::subscribers);
}

void Ledger::answer(const Caller& caller, proto::Message message) {
  tell(caller.owner, std::move(message), Audience::caller).is_reply = true;
}

void Ledger::report(const Caller& caller, const OwnerId& owner, const proto::Message& event) {
  tell(owner, event, Audience::owner).is_reply = owner == caller.owner;
  if (owner != caller.owner) answer(caller, event);
}

void Ledger::cancel(Ticket& ticket, proto::CancelReason reason) {
  end(ticket, proto::Cancelled{about(ticket), reason, waited(ticket)}).is_reply =
      reason == proto::CancelReason::requested;
  ticket.queue->leave(ticket);
}

void Ledger::expire(Ticket& ticket) {
  end(ticket, proto::Expired{about(ticket), waited(ticket)});
  ticket.queue->leave(ticket);
}

}  // namespace bide::lobby
