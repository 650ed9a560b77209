#pragma once

#include <map>
#include <optional>
#include <set>

#include "bide/policy/serial.hpp"
#include "bide/proto/requests.hpp"

namespace bide::lobby {

// The tickets that wait for a server, arranged by the server that would end their wait.
class WaitList {
 public:
  void add(policy::Serial ticket, const proto::Placement& placement);
  void remove(policy::Serial ticket, const proto::Placement& placement);

  [[nodiscard]] std::optional<policy::Serial> oldest_for(const ServerId& server,
                                                         const proto::Tags& tags) const;

 private:
  using ByNeeds = std::map<proto::Needs, std::set<policy::Serial>>;

  // Tickets that name no server stand under the empty id.
  std::map<ServerId, ByNeeds> by_server_;
};

}  // namespace bide::lobby
