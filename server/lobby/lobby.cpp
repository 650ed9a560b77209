#include "bide/lobby/lobby.hpp"

#include <utility>
#include <vector>

#include <fmt/core.h>

#include "bide/base/overloaded.hpp"
#include "bide/base/text.hpp"
#include "bide/lobby/entitlement.hpp"
#include "bide/lobby/schedule_queue.hpp"
#include "bide/lobby/share_queue.hpp"

namespace bide::lobby {
namespace {

using proto::CancelReason;
using proto::Error;
using proto::ErrorCode;

std::optional<Instant> deadline(Instant now, Duration timeout) {
  return timeout == Duration{0} ? std::nullopt : std::optional{now + timeout};
}

proto::Event standing(const Ticket& ticket) {
  return ticket.open ? ticket.queue->standing(ticket) : ticket.latest;
}

// Why `id` is none of these queues.
Error not_among(const auto& queues, const QueueId& id) {
  std::vector<std::string> names;
  names.reserve(queues.size());
  for (const auto& [known, queue] : queues) names.push_back(known.str());
  if (id.empty()) {
    return {ErrorCode::missing_field,
            fmt::format(R"(the field "queue" is missing: it takes {})", one_of(names))};
  }
  return {ErrorCode::unknown_queue,
          fmt::format(R"("queue" takes {}, not {})", one_of(names), quote(id.str()))};
}

}  // namespace

Lobby::Lobby(const Queues& queues, const Limits& limits, std::string id_prefix)
    : settings_(queues), limits_(limits), ledger_(std::move(id_prefix)) {
  for (const auto& [id, settings] : queues) {
    const Overloaded make{
        [&](const MatchSettings& rules) -> std::unique_ptr<Queue> {
          return std::make_unique<MatchQueue>(id, settings.timeout, rules, ledger_, seekers_);
        },
        [&](const AssignSettings& rules) -> std::unique_ptr<Queue> {
          auto queue = std::make_unique<AssignQueue>(id, settings.timeout, rules, limits_, ledger_);
          fleets_.emplace(id, queue.get());
          return queue;
        },
        [&](const ScheduleSettings& rules) -> std::unique_ptr<Queue> {
          return std::make_unique<ScheduleQueue>(id, settings.timeout, rules, ledger_);
        },
        [&](const ShareSettings& rules) -> std::unique_ptr<Queue> {
          return std::make_unique<ShareQueue>(id, settings.timeout, rules, ledger_);
        },
    };
    queues_.emplace(id, std::visit(make, settings.rules));
  }
}

void Lobby::apply(Instant now, const Caller& caller, Command command) {
  advance(now - Duration{1});
  ledger_.move_to(now);
  if (!caller.roles.backend) ledger_.tickets().forget(caller.owner, limits_.remembered_per_player);
  std::visit(
      [&](auto& order) {
        Refusal refusal = obey(caller, order);
        if (!refusal) return;
        if constexpr (requires { order.ticket; }) refusal->ticket = order.ticket;
        ledger_.answer(caller, *std::move(refusal));
      },
      command);
}

void Lobby::advance(Instant now) {
  for (auto due = next_wake(); due && *due <= now; due = next_wake()) {
    ledger_.move_to(*due);
    decide_one();
  }
  ledger_.tickets().forget(now - limits_.remember, limits_.remembered_tickets);
}

std::optional<Instant> Lobby::next_wake() {
  const Ticket* expiring = ledger_.tickets().next_to_expire();
  std::optional<Instant> wake = expiring != nullptr ? expiring->deadline : std::nullopt;
  for (const auto& [id, queue] : queues_) wake = sooner(wake, queue->next_due());
  return wake;
}

// Of things due at one instant, queues go in order of name and timeouts last: a ticket that can be
// matched at its deadline is matched.
void Lobby::decide_one() {
  for (const auto& [id, queue] : queues_) {
    if (queue->next_due() == ledger_.now()) {
      queue->decide();
      return;
    }
  }
  ledger_.expire(*ledger_.tickets().next_to_expire());
}

std::vector<proto::Event> Lobby::latest_events(const OwnerId& owner) {
  std::vector<proto::Event> events;
  for (const Ticket* ticket : ledger_.tickets().owned_by(owner)) {
    events.push_back(standing(*ticket));
  }
  return events;
}

Refusal Lobby::unknown_queue(const QueueId& id) const {
  return queues_.contains(id) ? Refusal{} : not_among(queues_, id);
}

Refusal Lobby::obey(const Caller& caller, proto::Join& join) {
  if (Refusal refusal = unknown_queue(join.queue)) return refusal;
  if (Refusal refusal = entitle(join, caller, settings_.at(join.queue), limits_)) return refusal;
  if (const Ticket* earlier = ledger_.tickets().find(caller.owner, join.ticket)) {
    return repeat(caller, join, *earlier);
  }

  Queue& queue = *queues_.at(join.queue);
  if (Refusal refusal = queue.objection(join)) return refusal;
  if (Refusal refusal = lacks_room(caller, queue)) return refusal;
  admit(caller, join, queue);
  return std::nullopt;
}

Refusal Lobby::lacks_room(const Caller& caller, const Queue& queue) {
  if (closed_) {
    return Error{.code = ErrorCode::shutting_down,
                 .message = "the server is shutting down: connect again, and join there",
                 .retry_after = Limits::retry_hint};
  }
  if (!caller.roles.backend &&
      ledger_.tickets().count_open(caller.owner) >= limits_.tickets_per_player) {
    return Error{ErrorCode::too_many_tickets, fmt::format("you are at the limit of {} open tickets",
                                                          limits_.tickets_per_player)};
  }
  if (queue.census().waiting >= limits_.tickets_per_queue) {
    return Error{
        .code = ErrorCode::queue_full,
        .message = fmt::format("the queue {} is at its limit of {} tickets: try again later",
                               quote(queue.id().str()), limits_.tickets_per_queue),
        .retry_after = Limits::retry_hint};
  }
  return std::nullopt;
}

Refusal Lobby::repeat(const Caller& caller, const proto::Join& join, const Ticket& earlier) {
  if (earlier.queue->id() != join.queue || earlier.player != join.player) {
    return Error{ErrorCode::ticket_conflict,
                 fmt::format(R"("ticket" takes an unused id, and {} is that of {} in {})",
                             quote(earlier.id.str()), quote(earlier.player.str()),
                             quote(earlier.queue->id().str()))};
  }
  ledger_.answer(caller, proto::to_message(standing(earlier)));
  return std::nullopt;
}

void Lobby::admit(const Caller& caller, const proto::Join& join, Queue& queue) {
  const Instant now = ledger_.now();
  Ticket& ticket = ledger_.tickets().add({
      .owner = caller.owner,
      .id = join.ticket.empty() ? ledger_.new_ticket_id(caller.owner) : join.ticket,
      .player = join.player,
      .queue = &queue,
      .joined = now,
      .deadline = sooner(deadline(now, queue.timeout()), deadline(now, join.timeout)),
  });
  queue.enter(ticket, join);
}

// Acts on a ticket that is still open. If it has already ended as `Outcome`, this is a retry.
template <class Outcome>
Refusal Lobby::unless_settled(const Caller& caller, const TicketId& id, const auto& act) {
  Ticket* ticket = ledger_.tickets().find(caller.owner, id);
  if (ticket == nullptr) {
    return Error{ErrorCode::unknown_ticket,
                 fmt::format("you have no open or recent ticket {}", quote(id.str()))};
  }
  if (ticket->open) return act(*ticket);
  if (!std::holds_alternative<Outcome>(ticket->latest)) {
    return Error{ErrorCode::too_late, fmt::format("the ticket {} has already ended as {}",
                                                  quote(id.str()), proto::type_of(ticket->latest))};
  }
  ledger_.answer(caller, proto::to_message(ticket->latest));
  return std::nullopt;
}

Refusal Lobby::obey(const Caller& caller, const proto::Cancel& cancel) {
  return unless_settled<proto::Cancelled>(caller, cancel.ticket, [&](Ticket& ticket) {
    ledger_.cancel(ticket, CancelReason::requested);
    return Refusal{};
  });
}

Refusal Lobby::obey(const Caller& caller, const proto::Commit& commit) {
  return unless_settled<proto::Assigned>(caller, commit.ticket, [&](Ticket& ticket) -> Refusal {
    const auto fleet = fleets_.find(ticket.queue->id());
    if (fleet != fleets_.end()) return fleet->second->commit(ticket, commit.server);
    return Error{ErrorCode::not_held,
                 fmt::format("the ticket {} is not in an assign queue", quote(ticket.id.str()))};
  });
}

template <FromServer Request>
Refusal Lobby::obey(const Caller& caller, const Request& request) {
  if (fleets_.empty()) return Error{ErrorCode::unknown_queue, "there is no assign queue"};
  const bool obvious = request.queue.empty() && fleets_.size() == 1;
  const auto fleet = obvious ? fleets_.begin() : fleets_.find(request.queue);
  if (fleet == fleets_.end()) return not_among(fleets_, request.queue);
  return fleet->second->obey(caller, request);
}

Refusal Lobby::obey(const Caller& caller, proto::GetStatus /*status*/) {
  ledger_.answer(caller, proto::Status{latest_events(caller.owner)});
  return std::nullopt;
}

Refusal Lobby::obey(const Caller& caller, Disconnect /*disconnect*/) {
  for (const auto& [id, queue] : queues_) queue->abandon(caller.owner);
  for (Ticket* ticket : ledger_.tickets().owned_by(caller.owner)) {
    if (ticket->open) ledger_.cancel(*ticket, CancelReason::disconnected);
  }
  return std::nullopt;
}

}  // namespace bide::lobby
