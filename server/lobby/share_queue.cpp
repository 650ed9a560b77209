#include "bide/lobby/share_queue.hpp"

#include <algorithm>
#include <set>
#include <utility>
#include <vector>

#include <fmt/core.h>

#include "bide/base/check.hpp"
#include "bide/base/text.hpp"

namespace bide::lobby {

using proto::Error;
using proto::ErrorCode;

ShareQueue::ShareQueue(QueueId id, Duration timeout, const ShareSettings& settings, Ledger& ledger)
    : Queue(std::move(id), timeout),
      ledger_(ledger),
      sharing_(policy::share_rule(settings.policy)) {}

Refusal ShareQueue::objection(const proto::Join& join) const {
  const auto& [node, neighbours] = join.links;
  if (node.empty()) return Error{ErrorCode::missing_field, R"(a share queue needs a "node" id)"};
  if (std::ranges::count(neighbours, node) > 0) {
    return Error{
        ErrorCode::invalid_field,
        fmt::format(R"("neighbours" takes other nodes than {} itself)", quote(node.str()))};
  }
  if (present_.contains(node)) {
    return Error{ErrorCode::already_queued, fmt::format("the node {} is already present in {}",
                                                        quote(node.str()), quote(id().str()))};
  }
  return std::nullopt;
}

void ShareQueue::enter(Ticket& ticket, const proto::Join& join) {
  ledger_.admit(ticket, join);
  const auto& [node, listed] = join.links;
  std::vector<Serial> neighbours;
  std::vector<NodeId> absent;
  for (const NodeId& name : std::set(listed.begin(), listed.end())) {
    if (const auto found = present_.find(name); found != present_.end()) {
      neighbours.push_back(found->second);
    } else {
      absent.push_back(name);
    }
  }
  present_.emplace(node, ticket.serial);
  names_.emplace(ticket.serial, node);
  sharing_.arrive(ticket.serial, neighbours);

  proto::Shared event = shared(ticket);
  event.absent = std::move(absent);
  ledger_.tell(ticket.owner, std::move(event), Audience::everyone);
  for (const auto& [other, share] : sharing_.shares(ticket.serial)) {
    tell_of_change(other, node, share);
  }
}

void ShareQueue::leave(const Ticket& ticket) {
  const NodeId node = std::move(names_.extract(ticket.serial).mapped());
  present_.erase(node);
  for (const auto& [other, share] : sharing_.leave(ticket.serial)) tell_of_change(other, node, 0);
}

void ShareQueue::decide() { broken("a share queue has nothing due"); }

proto::Shared ShareQueue::shared(const Ticket& ticket) const {
  proto::Shared event{ledger_.about(ticket), names_.at(ticket.serial)};
  for (const auto& [other, share] : sharing_.shares(ticket.serial)) {
    event.shares.emplace(names_.at(other), share);
  }
  event.level = sharing_.level(ticket.serial);
  return event;
}

void ShareQueue::tell_of_change(Serial node, const NodeId& neighbour, double share) {
  const Ticket& ticket = ledger_.tickets().at(node);
  ledger_.tell(ticket.owner,
               proto::ShareChanged{ledger_.about(ticket), names_.at(node), neighbour, share,
                                   sharing_.level(node)},
               Audience::owner);
}

}  // namespace bide::lobby
