#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <unordered_map>
#include <utility>
#include <vector>

#include "bide/lobby/command.hpp"
#include "bide/lobby/sorts.hpp"

namespace bide::lobby {

// A ticket by the names that outlast its record.
using TicketName = std::pair<OwnerId, TicketId>;

struct GameServer {
  ServerId id;
  OwnerId owner;
  std::string address;
  policy::Server key{};
  Sort sort{};
  std::optional<TicketName> running;  // From its commit until its release.
  PlayerId running_for;
};

// The game servers that have offered themselves to one queue. References last until remove().
class Fleet {
 public:
  GameServer& add(const OwnerId& owner, const proto::Offer& offer);
  void remove(GameServer& server);
  void set_running(GameServer& server, std::optional<TicketName> ticket);

  GameServer& at(policy::Server key) { return servers_.at(key); }
  GameServer* find(const ServerId& id);
  GameServer* find_running(const TicketName& ticket);
  std::vector<GameServer*> owned_by(const OwnerId& owner);

  [[nodiscard]] std::size_t size() const { return servers_.size(); }
  [[nodiscard]] const proto::Tags& tags(const GameServer& server) const {
    return sorts_.tags(server.sort);
  }

  // Named servers that are absent or running are left out.
  policy::Usable usable(const proto::Placement& placement);

 private:
  std::uint64_t issued_ = 0;
  std::unordered_map<policy::Server, GameServer> servers_;
  std::unordered_map<ServerId, GameServer*> by_id_;
  std::unordered_map<OwnerId, std::set<policy::Server>> by_owner_;
  // A ticket's id can be used again while its game still runs, so there may be several.
  std::set<std::pair<TicketName, policy::Server>> by_ticket_;
  Sorts sorts_;
};

}  // namespace bide::lobby
