#include "bide/lobby/assign_queue.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "bide/base/check.hpp"
#include "bide/base/text.hpp"

namespace bide::lobby {

using policy::Server;

AssignQueue::AssignQueue(QueueId id, Duration timeout, AssignSettings settings,
                         const Limits& limits, Ledger& ledger)
    : Queue(std::move(id), timeout),
      settings_(std::move(settings)),
      limits_(limits),
      ledger_(ledger),
      policy_(settings_.alpha) {}

Census AssignQueue::census() const {
  return {.waiting = claims_.size(),
          .servers = {{.free = policy_.free_servers(),
                       .held = policy_.servers() - policy_.free_servers(),
                       .running = fleet_.size() - policy_.servers()}}};
}

void AssignQueue::enter(Ticket& ticket, const proto::Join& join) {
  ledger_.admit(ticket, join);
  claims_.emplace(ticket.serial, Claim{join.placement});
  place(ticket);
}

void AssignQueue::place(Ticket& ticket) {
  if (take_group(ticket)) return;
  if (settings_.wait_for_server) {
    waiting_.add(ticket.serial, claims_.at(ticket.serial).placement);
  } else {
    give_up(ticket, proto::UnservedReason::no_server);
  }
}

void AssignQueue::place_again(Ticket& ticket) {
  stop_holding(ticket.serial);
  if (take_group(ticket)) return;
  if (settings_.wait_for_server) {
    waiting_.add(ticket.serial, claims_.at(ticket.serial).placement);
    ledger_.record(ticket,
                   proto::Requeued{ledger_.about(ticket), proto::RequeueReason::server_lost},
                   Audience::everyone);
  } else {
    give_up(ticket, proto::UnservedReason::server_lost);
  }
}

// A waiting ticket has no available server but among those just freed.
void AssignQueue::place_waiting(std::span<const Server> freed) {
  while (true) {
    std::optional<Serial> oldest;
    for (const Server key : freed) {
      if (!policy_.is_available(key)) continue;
      const GameServer& server = fleet_.at(key);
      const auto waiter = waiting_.oldest_for(server.id, fleet_.tags(server));
      if (waiter && (!oldest || *waiter < *oldest)) oldest = waiter;
    }
    if (!oldest) return;
    waiting_.remove(*oldest, claims_.at(*oldest).placement);
    check(take_group(ledger_.tickets().at(*oldest)), "a ticket with an available server gets one");
  }
}

bool AssignQueue::take_group(Ticket& ticket) {
  Claim& claim = claims_.at(ticket.serial);
  const auto thefts = policy_.place(ticket.serial, fleet_.usable(claim.placement));
  if (policy_.group(ticket.serial).empty()) return false;

  std::set<Serial> victims;
  for (const auto& [server, from] : thefts) {
    order<proto::Drop>(fleet_.at(server), ledger_.tickets().at(from));
    victims.insert(from);
  }
  for (const Serial victim : victims) tell_group(ledger_.tickets().at(victim));

  claim.commit_at = holds_.emplace(ledger_.now() + settings_.hold, ticket.serial).first->first;
  for (const Server key : policy_.group(ticket.serial)) {
    order<proto::Prepare>(fleet_.at(key), ticket);
  }
  tell_group(ticket);
  return true;
}

void AssignQueue::tell_group(Ticket& ticket) {
  proto::Held held{ledger_.about(ticket)};
  for (const Server key : policy_.group(ticket.serial)) held.servers.push_back(fleet_.at(key).id);
  held.commit_at = claims_.at(ticket.serial).commit_at.value_or(ledger_.now());
  ledger_.record(ticket, std::move(held), Audience::everyone);
}

void AssignQueue::give_up(Ticket& ticket, proto::UnservedReason reason) {
  claims_.erase(ticket.serial);
  ledger_.end(ticket, proto::Unserved{ledger_.about(ticket), reason, ledger_.waited(ticket)});
}

void AssignQueue::leave(const Ticket& ticket) { place_waiting(drop_claim(ticket)); }

std::vector<Server> AssignQueue::drop_claim(const Ticket& ticket) {
  const Claim& claim = claims_.at(ticket.serial);
  if (!claim.commit_at) waiting_.remove(ticket.serial, claim.placement);
  stop_holding(ticket.serial);
  claims_.erase(ticket.serial);
  std::vector<Server> freed = policy_.dissolve(ticket.serial);
  for (const Server key : freed) order<proto::Drop>(fleet_.at(key), ticket);
  return freed;
}

void AssignQueue::stop_holding(Serial ticket) {
  if (const auto due = std::exchange(claims_.at(ticket).commit_at, std::nullopt)) {
    holds_.erase({*due, ticket});
  }
}

Refusal AssignQueue::commit(Ticket& ticket, const ServerId& chosen) {
  const std::vector<Server>& group = policy_.group(ticket.serial);
  const auto found = std::ranges::find_if(
      group, [&](Server key) { return chosen.empty() || fleet_.at(key).id == chosen; });
  if (found == group.end()) {
    return proto::Error{proto::ErrorCode::not_held,
                        fmt::format("the ticket {} holds no server{}", quote(ticket.id.str()),
                                    chosen.empty() ? " yet" : " " + quote(chosen.str()))};
  }
  assign(ticket, fleet_.at(*found), true);
  return std::nullopt;
}

std::optional<Instant> AssignQueue::next_due() {
  return holds_.empty() ? std::nullopt : std::optional{holds_.begin()->first};
}

void AssignQueue::decide() {
  const Serial ticket = holds_.begin()->second;
  assign(ledger_.tickets().at(ticket), fleet_.at(policy_.group(ticket).front()), false);
}

void AssignQueue::assign(Ticket& ticket, GameServer& server, bool is_reply) {
  policy_.remove(server.key);
  fleet_.set_running(server, TicketName{ticket.owner, ticket.id});
  server.running_for = ticket.player;
  const proto::Assigned assigned{ledger_.about(ticket), server.id, server.address,
                                 ledger_.waited(ticket)};
  ledger_.end(ticket, assigned).is_reply = is_reply;
  order<proto::Run>(server, ticket);
  leave(ticket);
}

}  // namespace bide::lobby
