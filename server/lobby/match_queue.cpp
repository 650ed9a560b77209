#include "bide/lobby/match_queue.hpp"

#include <utility>

#include <fmt/core.h>

#include "bide/base/check.hpp"
#include "bide/base/text.hpp"

namespace bide::lobby {

using proto::Error;
using proto::ErrorCode;

MatchQueue::MatchQueue(QueueId id, Duration timeout, MatchSettings settings, Ledger& ledger,
                       Seekers& seekers)
    : Queue(std::move(id), timeout),
      settings_(std::move(settings)),
      ledger_(ledger),
      seekers_(seekers) {}

Refusal MatchQueue::objection(const proto::Join& join) const {
  const std::size_t dimensions = join.skill.point().size();
  if (dimensions == 0) {
    return Error{ErrorCode::missing_field,
                 fmt::format(R"(the queue {} needs a "rating" (a number) or a "position" (a list))",
                             quote(id().str()))};
  }
  if (settings_.dimensions != 0 && dimensions != settings_.dimensions) {
    return Error{ErrorCode::invalid_field,
                 fmt::format(R"(in the queue {}, "position" takes a list of {}, not of {})",
                             quote(id().str()), settings_.dimensions, dimensions)};
  }
  if (const auto seeker = seekers_.find(join.player); seeker != seekers_.end()) {
    for (const Ticket* other : seeker->second) {
      if (other->queue != this) continue;
      return Error{
          ErrorCode::already_queued,
          fmt::format("the player {} already waits in {}, on the ticket {}",
                      quote(join.player.str()), quote(id().str()), quote(other->id.str()))};
    }
  }
  return std::nullopt;
}

void MatchQueue::enter(Ticket& ticket, const proto::Join& join) {
  const policy::Point point = join.skill.point();
  if (!pools_.contains(point.size())) {
    pools_.emplace(point.size(), Pool{{settings_.wait_cost, point.size()},
                                      policy::make_match_policy(settings_, point.size())});
  }
  Pool& pool = pools_.at(point.size());
  const double reach = pool.history.arrive(ticket.joined, point);
  ledger_.admit(ticket, join, pool.waits.at(reach));
  pool.policy->add({ticket.serial, ticket.joined, reach}, point, ticket.joined);
  waiting_.emplace(ticket.serial, Waiting{join.skill, reach});
  seekers_[ticket.player].push_back(&ticket);
}

void MatchQueue::remove(const Ticket& ticket, bool matched) {
  const auto [skill, reach] = std::move(waiting_.extract(ticket.serial).mapped());
  Pool& pool = pools_.at(skill.point().size());
  pool.policy->remove(ticket.serial);
  pool.waits.learn(reach, ledger_.waited(ticket), matched);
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
    match.teams.push_back({{ticket->player, ticket->id, waiting_.at(ticket->serial).skill, wait}});
    waited += wait;
  }
  match.cost = {.distance = distance, .waiting = settings_.wait_cost * to_seconds(waited)};
  return match;
}

void MatchQueue::cancel_other_tickets(const PlayerId& player) {
  while (seekers_.contains(player)) {
    ledger_.cancel(*seekers_.at(player).front(), proto::CancelReason::matched_elsewhere);
  }
}

}  // namespace bide::lobby
