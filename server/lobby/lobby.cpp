#include "bide/lobby/lobby.hpp"

#include <utility>
#include <vector>

#include <fmt/core.h>

#include "bide/base/overloaded.hpp"
#include "bide/base/text.hpp"

namespace bide::lobby {
namespace {

using proto::CancelReason;
using proto::Error;
using proto::ErrorCode;

std::optional<Instant> deadline(Instant now, Duration timeout) {
  return timeout == Duration{0} ? std::nullopt : std::optional{now + timeout};
}

}  // namespace

Lobby::Lobby(const Queues& queues, const Limits& limits, std::string id_prefix)
    : limits_(limits), ledger_(std::move(id_prefix)) {
  for (const auto& [id, settings] : queues) {
    const Overloaded make{
        [&](const MatchSettings& rules) -> std::unique_ptr<Queue> {
          return std::make_unique<MatchQueue>(id, settings.timeout, rules, ledger_, seekers_);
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
  for (const Ticket* ticket : ledger_.tickets().owned_by(owner)) events.push_back(ticket->latest);
  return events;
}

std::optional<Error> Lobby::unknown_queue(const QueueId& id) const {
  if (queues_.contains(id)) return std::nullopt;
  std::vector<std::string> names;
  names.reserve(queues_.size());
  for (const auto& [known, queue] : queues_) names.push_back(known.str());
  if (id.empty()) {
    return Error{ErrorCode::missing_field,
                 fmt::format(R"(the field "queue" is missing: it takes {})", one_of(names))};
  }
  return Error{ErrorCode::unknown_queue,
               fmt::format(R"("queue" takes {}, not {})", one_of(names), quote(id.str()))};
}

Lobby::Refusal Lobby::obey(const Caller& caller, proto::Join& join) {
  if (join.player.empty()) join.player = caller.player;
  if (join.player != caller.player && !caller.roles.backend) {
    return Error{ErrorCode::forbidden,
                 R"(only a backend may name a "player": leave it out to join as yourself)"};
  }
  if (Refusal refusal = unknown_queue(join.queue)) return refusal;
  if (const Ticket* earlier = ledger_.tickets().find(caller.owner, join.ticket)) {
    return repeat(caller, join, *earlier);
  }

  Queue& queue = *queues_.at(join.queue);
  if (Refusal refusal = queue.objection(join)) return refusal;
  if (queue.census().waiting >= limits_.tickets_per_queue) {
    return Error{ErrorCode::queue_full,
                 fmt::format("the queue {} is at its limit of {} tickets: try again later",
                             quote(join.queue.str()), limits_.tickets_per_queue)};
  }
  admit(caller, join, queue);
  return std::nullopt;
}

Lobby::Refusal Lobby::repeat(const Caller& caller, const proto::Join& join, const Ticket& earlier) {
  if (earlier.queue->id() != join.queue || earlier.player != join.player) {
    return Error{ErrorCode::ticket_conflict,
                 fmt::format(R"("ticket" takes an unused id, and {} is that of {} in {})",
                             quote(earlier.id.str()), quote(earlier.player.str()),
                             quote(earlier.queue->id().str()))};
  }
  ledger_.answer(caller, proto::to_message(earlier.latest));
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
  const proto::Queued queued{ledger_.about(ticket), join.skill};
  ledger_.record(ticket, queued, Audience::owner).is_reply = true;
  queue.enter(ticket, join);
}

Lobby::Refusal Lobby::obey(const Caller& caller, const proto::Cancel& cancel) {
  Ticket* ticket = ledger_.tickets().find(caller.owner, cancel.ticket);
  if (ticket == nullptr) {
    return Error{ErrorCode::unknown_ticket,
                 fmt::format("you have no open or recent ticket {}", quote(cancel.ticket.str()))};
  }
  if (ticket->open) {
    ledger_.cancel(*ticket, CancelReason::requested);
  } else if (std::holds_alternative<proto::Cancelled>(ticket->latest)) {
    ledger_.answer(caller, proto::to_message(ticket->latest));
  } else {
    return Error{ErrorCode::too_late,
                 fmt::format("the ticket {} has already ended as {}", quote(ticket->id.str()),
                             proto::type_of(ticket->latest))};
  }
  return std::nullopt;
}

Lobby::Refusal Lobby::obey(const Caller& caller, proto::GetStatus /*status*/) {
  ledger_.answer(caller, proto::Status{latest_events(caller.owner)});
  return std::nullopt;
}

Lobby::Refusal Lobby::obey(const Caller& caller, Disconnect /*disconnect*/) {
  for (Ticket* ticket : ledger_.tickets().owned_by(caller.owner)) {
    if (ticket->open) ledger_.cancel(*ticket, CancelReason::disconnected);
  }
  return std::nullopt;
}

}  // namespace bide::lobby
