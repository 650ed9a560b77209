#include "bide/lobby/lobby.hpp"

#include <algorithm>
#include <utility>
#include <vector>

#include <fmt/core.h>

#include "bide/base/text.hpp"
#include "bide/lobby/entitlement.hpp"
#include "bide/lobby/unknown_queue.hpp"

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

}  // namespace

Lobby::Lobby(const Queues& queues, const Limits& limits, std::string id_prefix)
    : limits_(limits), ledger_(std::move(id_prefix)) {
  queues_.configure(queues);
}

std::optional<std::string> Lobby::configure(Instant now, const Queues& queues) {
  advance(now - Duration{1});
  ledger_.move_to(now);
  auto objection = queues_.objection(queues);
  if (!objection) queues_.configure(queues);
  return objection;
}

Queues Lobby::settings() const {
  Queues settings;
  for (const auto& [id, queue] : queues_.all()) settings.emplace(id, queue->settings());
  return settings;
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
  ledger_.tickets().forget(now < remember_all_until_ ? Instant::min() : now - limits_.remember,
                           limits_.remembered_tickets);
}

// What fell due while an owner was away, or the server was down, is due now.
std::optional<Instant> Lobby::next_wake() {
  if (ledger_.is_stirred()) return ledger_.now();
  const Ticket* expiring = ledger_.tickets().next_to_expire();
  auto wake = sooner(absences_.next_due(), expiring != nullptr ? expiring->deadline : std::nullopt);
  for (const auto& [id, queue] : queues_.all()) wake = sooner(wake, queue->next_due());
  return wake ? std::optional{std::max(*wake, ledger_.now())} : std::nullopt;
}

// Of things due at one instant, queues go in order of name and timeouts after them: a ticket that
// can be matched at its deadline is matched.
void Lobby::decide_one() {
  if (const auto match = ledger_.take_stirred()) {
    for (const auto& [id, queue] : queues_.match_queues()) queue->review(*match);
    return;
  }
  const auto is_due = [&](std::optional<Instant> due) { return due && *due <= ledger_.now(); };
  for (const auto& [id, queue] : queues_.all()) {
    if (is_due(queue->next_due())) {
      queue->decide();
      return;
    }
  }
  Ticket* expiring = ledger_.tickets().next_to_expire();
  if (expiring != nullptr && is_due(expiring->deadline)) {
    ledger_.expire(*expiring);
  } else {
    abandon(absences_.first_due());
  }
}

proto::Status Lobby::status(const OwnerId& owner) {
  proto::Status status;
  for (const Ticket* ticket : ledger_.tickets().owned_by(owner)) {
    status.tickets.push_back(standing(*ticket));
  }
  for (const auto& [id, fleet] : queues_.fleets()) fleet->list_servers(owner, status.servers);
  status.parties = queues_.parties().status(owner);
  return status;
}

Refusal Lobby::unknown_queue(const QueueId& id) const {
  return queues_.all().contains(id) ? Refusal{} : not_among(queues_.all(), id);
}

Refusal Lobby::obey(const Caller& caller, proto::Join& join) {
  if (Refusal refusal = unknown_queue(join.queue)) return refusal;
  Queue& queue = *queues_.all().at(join.queue);
  if (Refusal refusal = entitle(join, caller, queue.settings(), limits_)) return refusal;
  if (const Ticket* earlier = ledger_.tickets().find(caller.owner, join.ticket)) {
    return repeat(caller, join, *earlier);
  }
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
  if (queue.settings().closed) {
    return Error{ErrorCode::queue_closed,
                 fmt::format("the queue {} takes no new tickets", quote(queue.id().str()))};
  }
  if (!caller.roles.backend &&
      ledger_.tickets().count_open(caller.owner) >= limits_.tickets_per_player) {
    return Error{ErrorCode::too_many_tickets, fmt::format("you are at the limit of {} open tickets",
                                                          limits_.tickets_per_player)};
  }
  if (queue.census().open() >= limits_.tickets_per_queue) {
    return Error{
        .code = ErrorCode::queue_full,
        .message = fmt::format("the queue {} is at its limit of {} tickets: try again later",
                               quote(queue.id().str()), limits_.tickets_per_queue),
        .retry_after = Limits::retry_hint};
  }
  return std::nullopt;
}

Refusal Lobby::repeat(const Caller& caller, const proto::Join& join, const Ticket& earlier) {
  const QueueId& queue = proto::subject_of(earlier.latest).queue;
  if (queue != join.queue || earlier.player != join.player) {
    return Error{
        ErrorCode::ticket_conflict,
        fmt::format(R"("ticket" takes an unused id, and {} is that of {} in {})",
                    quote(earlier.id.str()), quote(earlier.player.str()), quote(queue.str()))};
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
      .deadline = sooner(deadline(now, queue.settings().timeout), deadline(now, join.timeout)),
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
    AssignQueue* fleet = queues_.find_fleet(ticket.queue->id());
    if (fleet != nullptr) return fleet->commit(ticket, commit.server);
    return Error{ErrorCode::not_held,
                 fmt::format("the ticket {} is not in an assign queue", quote(ticket.id.str()))};
  });
}

template <FromServer Request>
Refusal Lobby::obey(const Caller& caller, const Request& request) {
  const auto& fleets = queues_.fleets();
  if (fleets.empty()) return Error{ErrorCode::unknown_queue, "there is no assign queue"};
  const bool obvious = request.queue.empty() && fleets.size() == 1;
  const auto fleet = obvious ? fleets.begin() : fleets.find(request.queue);
  if (fleet == fleets.end()) return not_among(fleets, request.queue);
  return fleet->second->obey(caller, request);
}

template <std::derived_from<proto::Answer> Request>
Refusal Lobby::obey(const Caller& caller, const Request& answer) {
  if (answer.match.empty()) {
    return Error{ErrorCode::missing_field,
                 R"(the field "match" is missing: it takes that of the proposed event)"};
  }
  for (const auto& [id, queue] : queues_.match_queues()) {
    if (queue->is_checking(answer.match)) return queue->obey(caller, answer);
  }
  return Error{ErrorCode::too_late,
               fmt::format("the match {} has no ready check under way", quote(answer.match.str()))};
}

template <AboutParty Request>
Refusal Lobby::obey(const Caller& caller, Request& request) {
  if (Refusal refusal = act_for(request.player, caller)) return refusal;
  return queues_.parties().obey(caller, request);
}

Refusal Lobby::obey(const Caller& caller, proto::GetStatus /*status*/) {
  ledger_.answer(caller, status(caller.owner));
  return std::nullopt;
}

}  // namespace bide::lobby
