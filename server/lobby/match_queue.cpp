#include "bide/lobby/match_queue.hpp"

#include <algorithm>
#include <utility>

#include <fmt/core.h>

#include "bide/base/check.hpp"
#include "bide/base/text.hpp"

namespace bide::lobby {

using proto::Error;
using proto::ErrorCode;

MatchQueue::MatchQueue(QueueId id, QueueSettings settings, Ledger& ledger, Seekers& seekers)
    : Queue(std::move(id), std::move(settings)), ledger_(ledger), seekers_(seekers) {}

Refusal MatchQueue::objection(const proto::Join& join) const {
  const std::size_t dimensions = join.skill.point().size();
  if (dimensions == 0) {
    return Error{ErrorCode::missing_field,
                 fmt::format(R"(the queue {} needs a "rating" (a number) or a "position" (a list))",
                             quote(id().str()))};
  }
  if (rules().dimensions != 0 && dimensions != rules().dimensions) {
    return Error{ErrorCode::invalid_field,
                 fmt::format(R"(in the queue {}, "position" takes a list of {}, not of {})",
                             quote(id().str()), rules().dimensions, dimensions)};
  }
  if (const Ticket* other = ticket_of(join.player); other != nullptr && !other->away) {
    return Error{ErrorCode::already_queued,
                 fmt::format("the player {} already waits in {}, on the ticket {}",
                             quote(join.player.str()), quote(id().str()), quote(other->id.str()))};
  }
  return std::nullopt;
}

Ticket* MatchQueue::ticket_of(const PlayerId& player) const {
  const auto seeker = seekers_.find(player);
  if (seeker == seekers_.end()) return nullptr;
  const auto found = std::ranges::find(seeker->second, this, &Ticket::queue);
  return found == seeker->second.end() ? nullptr : *found;
}

MatchQueue::Pool& MatchQueue::pool_for(const proto::Skill& skill) {
  const std::size_t dimensions = skill.point().size();
  if (!pools_.contains(dimensions)) {
    pools_.emplace(dimensions, Pool{{rules().wait_cost, dimensions},
                                    policy::make_match_policy(rules(), dimensions)});
  }
  return pools_.at(dimensions);
}

void MatchQueue::enter(Ticket& ticket, const proto::Join& join) {
  // Its owner is away, and the player has come back by another way.
  if (Ticket* left = ticket_of(join.player)) {
    ledger_.cancel(*left, proto::CancelReason::disconnected);
  }
  Pool& pool = pool_for(join.skill);
  const double reach = pool.history.arrive(ticket.joined, join.skill.point());
  restore(ticket, {.skill = join.skill, .reach = reach});
  ledger_.admit(ticket, join, pool.waits.at(reach));
  resume(ticket);
}

void MatchQueue::restore(Ticket& ticket, Terms terms) {
  entries_.emplace(ticket.serial, Entry{std::move(terms.skill), terms.reach});
  seekers_[ticket.player].push_back(&ticket);
}

Terms MatchQueue::terms(const Ticket& ticket) const {
  const auto& [skill, reach] = entries_.at(ticket.serial);
  return {.skill = skill, .reach = reach};
}

void MatchQueue::pause(Ticket& ticket) {
  pool_for(entries_.at(ticket.serial).skill).policy->remove(ticket.serial);
}

void MatchQueue::resume(Ticket& ticket) {
  const auto& [skill, reach] = entries_.at(ticket.serial);
  pool_for(skill).policy->add({ticket.serial, ticket.joined, reach}, skill.point(), ledger_.now());
}

// The arrivals that the queue has seen still hold. How long they waited was the old rules' doing.
void MatchQueue::follow_rules() {
  for (auto& [dimensions, pool] : pools_) {
    pool.history.set_wait_cost(rules().wait_cost);
    pool.policy = policy::make_match_policy(rules(), dimensions);
    pool.waits = {};
  }
  for (Ticket* ticket : ledger_.tickets().among(entries_)) {
    if (!ticket->away) resume(*ticket);
  }
}

void MatchQueue::remove(const Ticket& ticket, bool matched) {
  const auto [skill, reach] = std::move(entries_.extract(ticket.serial).mapped());
  if (!ticket.away) {
    Pool& pool = pool_for(skill);
    pool.policy->remove(ticket.serial);
    pool.waits.learn(reach, ledger_.waited(ticket), matched);
  }
  const auto seeker = seekers_.find(ticket.player);
  std::erase(seeker->second, &ticket);
  if (seeker->second.empty()) seekers_.erase(seeker);
}

std::optional<policy::Pair> MatchQueue::next_pair() {
  std::optional<policy::Pair> first;
  for (const auto& [dimensions, pool] : pools_) {
    const auto pair = pool.policy->next();
    if (pair && (!first || pair->due < first->due)) first = pair;
  }
  return first;
}

std::optional<Instant> MatchQueue::next_due() {
  const auto pair = next_pair();
  return pair ? std::optional{pair->due} : std::nullopt;
}

void MatchQueue::decide() {
  const auto pair = next_pair();
  if (!pair) broken("a decision is due");
  const std::array tickets{&ledger_.tickets().at(pair->older), &ledger_.tickets().at(pair->newer)};
  const auto match = std::make_shared<const proto::Match>(describe(tickets, pair->distance));

  for (Ticket* ticket : tickets) {
    remove(*ticket, true);
    ledger_.end(*ticket, proto::Matched{ledger_.about(*ticket), match}, Audience::owner);
  }
  ledger_.announce(proto::Matched{{.time = ledger_.now(), .queue = id()}, match});
  for (const Ticket* ticket : tickets) cancel_other_tickets(ticket->player);
}

proto::Match MatchQueue::describe(const std::array<Ticket*, 2>& tickets, double distance) {
  proto::Match match{.id = ledger_.new_match_id()};
  Duration waited{};
  for (const Ticket* ticket : tickets) {
    const Duration wait = ledger_.waited(*ticket);
    match.teams.push_back({{ticket->player, ticket->id, entries_.at(ticket->serial).skill, wait}});
    waited += wait;
  }
  match.cost = {.distance = distance, .waiting = rules().wait_cost * to_seconds(waited)};
  return match;
}

void MatchQueue::cancel_other_tickets(const PlayerId& player) {
  while (seekers_.contains(player)) {
    ledger_.cancel(*seekers_.at(player).front(), proto::CancelReason::matched_elsewhere);
  }
}

}  // namespace bide::lobby
