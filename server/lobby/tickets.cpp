#include "bide/lobby/tickets.hpp"

#include <algorithm>

#include "bide/base/check.hpp"
#include "bide/proto/messages.hpp"

namespace bide::lobby {

Ticket& Tickets::add(Ticket ticket) {
  const Serial serial = new_serial();
  ticket.serial = serial;
  Ticket& added = by_serial_.emplace(serial, std::move(ticket)).first->second;
  const bool is_new = by_owner_[added.owner].by_id.emplace(added.id, &added).second;
  check(is_new, "an owner has one ticket of each id");
  if (added.deadline) deadlines_.emplace(*added.deadline, serial);
  return added;
}

Ticket& Tickets::restore(Ticket ticket) {
  if (const Ticket* earlier = find(ticket.owner, ticket.id)) {
    check(!earlier->open, "an id is used again only once its ticket has ended");
    erase({proto::subject_of(earlier->latest).time, earlier->serial});
  }
  issued_ = static_cast<std::uint64_t>(ticket.serial) - 1;
  return add(std::move(ticket));
}

void Tickets::end(Ticket& ticket, Instant now) {
  check(ticket.open, "a ticket ends once");
  ticket.open = false;
  if (ticket.deadline) deadlines_.erase({*ticket.deadline, ticket.serial});
  ended_.emplace(now, ticket.serial);
  by_owner_.at(ticket.owner).ended.emplace(now, ticket.serial);
}

void Tickets::forget(Instant ended_before, std::size_t keep_at_most) {
  while (!ended_.empty() &&
         (ended_.begin()->first < ended_before || ended_.size() > keep_at_most)) {
    erase(*ended_.begin());
  }
}

void Tickets::forget(const OwnerId& owner, std::size_t keep_at_most) {
  check(keep_at_most > 0, "the owner outlasts this");
  const auto owned = by_owner_.find(owner);
  if (owned == by_owner_.end()) return;
  while (owned->second.ended.size() > keep_at_most) erase(*owned->second.ended.begin());
}

void Tickets::erase(std::pair<Instant, Serial> ended) {
  const auto gone = by_serial_.extract(ended.second);
  const auto owned = by_owner_.find(gone.mapped().owner);
  ended_.erase(ended);
  owned->second.ended.erase(ended);
  owned->second.by_id.erase(gone.mapped().id);
  if (owned->second.by_id.empty()) by_owner_.erase(owned);
}

Ticket* Tickets::find(const OwnerId& owner, const TicketId& id) {
  const auto owned = by_owner_.find(owner);
  if (owned == by_owner_.end()) return nullptr;
  const auto found = owned->second.by_id.find(id);
  return found == owned->second.by_id.end() ? nullptr : found->second;
}

std::vector<Ticket*> Tickets::owned_by(const OwnerId& owner) {
  std::vector<Ticket*> tickets;
  if (const auto owned = by_owner_.find(owner); owned != by_owner_.end()) {
    for (const auto& [id, ticket] : owned->second.by_id) tickets.push_back(ticket);
  }
  std::ranges::sort(tickets, {}, &Ticket::serial);
  return tickets;
}

std::size_t Tickets::count_open(const OwnerId& owner) const {
  const auto owned = by_owner_.find(owner);
  return owned == by_owner_.end() ? 0 : owned->second.by_id.size() - owned->second.ended.size();
}

Ticket* Tickets::next_to_expire() {
  return deadlines_.empty() ? nullptr : &at(deadlines_.begin()->second);
}

void Tickets::stop_clock(const Ticket& ticket, bool stopped) {
  if (!ticket.deadline) return;
  if (stopped) {
    deadlines_.erase({*ticket.deadline, ticket.serial});
  } else {
    deadlines_.emplace(*ticket.deadline, ticket.serial);
  }
}

void Tickets::set_deadline(Ticket& ticket, Instant deadline) {
  ticket.deadline = deadline;
  deadlines_.emplace(deadline, ticket.serial);
}

}  // namespace bide::lobby
