#pragma once

#include <unordered_map>

#include "bide/lobby/ledger.hpp"
#include "bide/lobby/queue.hpp"
#include "bide/lobby/settings.hpp"
#include "bide/policy/share/sharing.hpp"

namespace bide::lobby {

// Each ticket is a node, and stays open for as long as the node is present.
class ShareQueue final : public Queue {
 public:
  ShareQueue(QueueId id, Duration timeout, const ShareSettings& settings, Ledger& ledger);

  [[nodiscard]] Census census() const override {
    return {.waiting = names_.size(), .shared = sharing_.total()};
  }
  [[nodiscard]] Refusal objection(const proto::Join& join) const override;
  void enter(Ticket& ticket, const proto::Join& join) override;
  void leave(const Ticket& ticket) override;
  [[nodiscard]] proto::Event standing(const Ticket& ticket) const override {
    return shared(ticket);
  }

  // Every decision is taken as a node arrives.
  std::optional<Instant> next_due() override { return std::nullopt; }
  void decide() override;

 private:
  [[nodiscard]] proto::Shared shared(const Ticket& ticket) const;
  void tell_of_change(Serial node, const NodeId& neighbour, double share);

  Ledger& ledger_;
  policy::Sharing sharing_;
  std::unordered_map<NodeId, Serial> present_;
  std::unordered_map<Serial, NodeId> names_;
};

}  // namespace bide::lobby
