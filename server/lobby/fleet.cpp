#include "bide/lobby/fleet.hpp"

#include <unordered_set>

#include "bide/lobby/needs.hpp"

namespace bide::lobby {

GameServer& Fleet::add(const OwnerId& owner, const proto::Offer& offer) {
  const policy::Server key{++issued_};
  GameServer& server =
      servers_[key] = {offer.server, owner, offer.address, key, sorts_.add(offer.tags)};
  by_id_.emplace(server.id, &server);
  by_owner_[owner].insert(key);
  return server;
}

void Fleet::remove(GameServer& server) {
  set_running(server, std::nullopt);
  sorts_.remove(server.sort);
  by_id_.erase(server.id);
  const auto owned = by_owner_.find(server.owner);
  owned->second.erase(server.key);
  if (owned->second.empty()) by_owner_.erase(owned);
  servers_.erase(servers_.find(server.key));
}

void Fleet::set_running(GameServer& server, std::optional<TicketName> ticket) {
  if (server.running) by_ticket_.erase({*server.running, server.key});
  server.running = std::move(ticket);
  if (server.running) by_ticket_.emplace(*server.running, server.key);
}

GameServer* Fleet::find(const ServerId& id) {
  const auto found = by_id_.find(id);
  return found == by_id_.end() ? nullptr : found->second;
}

GameServer* Fleet::find_running(const TicketName& ticket) {
  const auto found = by_ticket_.lower_bound({ticket, {}});
  return found == by_ticket_.end() || found->first != ticket ? nullptr : &at(found->second);
}

std::vector<GameServer*> Fleet::owned_by(const OwnerId& owner) {
  std::vector<GameServer*> servers;
  if (const auto owned = by_owner_.find(owner); owned != by_owner_.end()) {
    for (const policy::Server key : owned->second) servers.push_back(&at(key));
  }
  return servers;
}

policy::Usable Fleet::usable(const proto::Placement& placement) {
  if (!placement.by_name()) return {.sorts = sorts_.satisfying(placement.needed())};
  policy::Usable usable;
  std::unordered_set<const GameServer*> seen;
  for (const ServerId& id : placement.named()) {
    const GameServer* server = find(id);
    if (server == nullptr || server->running || !seen.insert(server).second) continue;
    if (satisfies(tags(*server), placement.needed())) usable.servers.push_back(server->key);
  }
  return usable;
}

}  // namespace bide::lobby
