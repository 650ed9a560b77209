#include <fmt/core.h>

#include "bide/base/text.hpp"
#include "bide/lobby/assign_queue.hpp"

namespace bide::lobby {

using proto::Error;
using proto::ErrorCode;

Refusal AssignQueue::obey(const Caller& caller, const proto::Offer& offer) {
  if (!caller.roles.server) return Error{ErrorCode::forbidden, "only a game server may offer"};
  if (const GameServer* known = fleet_.find(offer.server)) {
    const bool own = known->owner == caller.owner;
    if (!own || known->address != offer.address || fleet_.tags(*known) != offer.tags) {
      return Error{ErrorCode::server_conflict,
                   fmt::format("the server {} is already on offer {}: withdraw it first",
                               quote(offer.server.str()),
                               own ? "with another address or tags" : "from another connection")};
    }
    ledger_.answer(caller, offered(*known));
    return std::nullopt;
  }
  if (fleet_.size() >= limits_.servers_per_queue) {
    return Error{.code = ErrorCode::queue_full,
                 .message = fmt::format("the queue {} is at its limit of {} servers",
                                        quote(id().str()), limits_.servers_per_queue),
                 .retry_after = Limits::retry_hint};
  }
  put_on_offer(caller, fleet_.add(caller.owner, offer));
  return std::nullopt;
}

Refusal AssignQueue::obey(const Caller& caller, const proto::Release& release) {
  if (release.server.empty() && release.ticket.empty()) {
    return Error{ErrorCode::missing_field, R"(release needs a "server" or a "ticket")"};
  }
  GameServer* server = release.server.empty() ? fleet_.find_running({caller.owner, release.ticket})
                                              : fleet_.find(release.server);
  if (server == nullptr && release.server.empty()) {
    return Error{ErrorCode::unknown_ticket,
                 fmt::format("no server runs your ticket {}", quote(release.ticket.str()))};
  }
  if (Refusal refusal = may_direct(caller, server, release.server)) return refusal;

  // A repeated release must not free a server that has since been given another game.
  const auto& running = server->running;
  if (running && (release.ticket.empty() || release.ticket == running->second) &&
      (release.player.empty() || release.player == server->running_for)) {
    fleet_.set_running(*server, std::nullopt);
    put_on_offer(caller, *server);
  } else {
    ledger_.answer(caller, offered(*server));
  }
  return std::nullopt;
}

Refusal AssignQueue::obey(const Caller& caller, const proto::Withdraw& withdraw) {
  GameServer* server = fleet_.find(withdraw.server);
  if (Refusal refusal = may_direct(caller, server, withdraw.server)) return refusal;
  const proto::Withdrawn withdrawn{{{ledger_.now(), id()}, server->id}};
  ledger_.report(caller, server->owner, withdrawn);
  withdraw_all({&server, 1});
  return std::nullopt;
}

void AssignQueue::abandon(const OwnerId& owner) {
  const std::vector<GameServer*> servers = fleet_.owned_by(owner);
  for (const GameServer* server : servers) {
    ledger_.tell(owner, proto::Withdrawn{{{ledger_.now(), id()}, server->id}}, Audience::owner);
  }
  withdraw_all(servers);
}

Refusal AssignQueue::may_direct(const Caller& caller, const GameServer* server,
                                const ServerId& name) const {
  if (server == nullptr) {
    return Error{ErrorCode::unknown_server, fmt::format("the queue {} has no server {}",
                                                        quote(id().str()), quote(name.str()))};
  }
  if (server->owner != caller.owner && !caller.roles.backend) {
    return Error{ErrorCode::forbidden, "only a backend may act for a server that it did not offer"};
  }
  return std::nullopt;
}

proto::Offered AssignQueue::offered(const GameServer& server) const {
  return {{{ledger_.now(), id()}, server.id}, server.address, fleet_.tags(server)};
}

void AssignQueue::put_on_offer(const Caller& caller, const GameServer& server) {
  policy_.add(server.key, server.sort);
  ledger_.report(caller, server.owner, offered(server));
  place_waiting({&server.key, 1});
}

// All go before any ticket is placed again, so that none is sent to a server about to vanish.
void AssignQueue::withdraw_all(std::span<GameServer* const> servers) {
  std::set<Serial> losers;
  for (GameServer* server : servers) {
    if (const auto holder = server->running ? std::nullopt : policy_.remove(server->key)) {
      losers.insert(*holder);
    }
    fleet_.remove(*server);
  }
  std::vector<Ticket*> stranded;
  for (const Serial loser : losers) {
    Ticket& ticket = ledger_.tickets().at(loser);
    if (policy_.group(loser).empty()) {
      stranded.push_back(&ticket);
    } else {
      tell_group(ticket);
    }
  }
  for (Ticket* ticket : stranded) place_again(*ticket);
}

}  // namespace bide::lobby
