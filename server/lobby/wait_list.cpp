#include "bide/lobby/wait_list.hpp"

#include <span>

#include "bide/lobby/needs.hpp"

namespace bide::lobby {
namespace {

const ServerId any_server;

std::span<const ServerId> headings(const proto::Placement& placement) {
  return placement.by_name() ? placement.named() : std::span{&any_server, 1};
}

}  // namespace

void WaitList::add(policy::Serial ticket, const proto::Placement& placement) {
  for (const ServerId& server : headings(placement)) {
    by_server_[server][placement.needed()].insert(ticket);
  }
}

void WaitList::remove(policy::Serial ticket, const proto::Placement& placement) {
  for (const ServerId& server : headings(placement)) {
    ByNeeds& by_needs = by_server_[server];
    std::set<policy::Serial>& tickets = by_needs[placement.needed()];
    tickets.erase(ticket);
    if (tickets.empty()) by_needs.erase(placement.needed());
    if (by_needs.empty()) by_server_.erase(server);
  }
}

std::optional<policy::Serial> WaitList::oldest_for(const ServerId& server,
                                                   const proto::Tags& tags) const {
  std::optional<policy::Serial> oldest;
  for (const ServerId* heading : {&server, &any_server}) {
    const auto found = by_server_.find(*heading);
    if (found == by_server_.end()) continue;
    for (const auto& [needs, tickets] : found->second) {
      const policy::Serial first = *tickets.begin();
      if ((!oldest || first < *oldest) && satisfies(tags, needs)) oldest = first;
    }
  }
  return oldest;
}

}  // namespace bide::lobby
