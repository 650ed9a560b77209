#pragma once

#include <cstddef>
#include <map>
#include <memory>
#include <optional>
#include <unordered_map>
#include <vector>

#include "bide/policy/match/groups/group_search.hpp"

namespace bide::policy {

// Runs a GroupRule as PairMatcher runs a PairRule. Each ticket keeps one plan: a group of itself
// and tickets that were here before it. A stale plan is mended when it reaches the front.
class GroupMatcher final : public MatchPolicy {
 public:
  GroupMatcher(std::unique_ptr<const GroupRule> rule, const Format& format, HardRules hard_rules,
               std::size_t dimensions);

  void add(const Waiter& ticket, Point point, Instant now) override;
  void remove(Serial ticket) override;
  std::optional<Prospect> next() override;
  Teams teams(Instant now) override;

 private:
  struct Plan {
    Serial own{};
    std::vector<Serial> members;
    Group group;  // Its members dangle once the plan is stale.
  };
  using Plans = std::multimap<Prospect, Plan>;

  struct Entry {
    Instant entered;
    Plans::iterator plan;  // plans_.end() if the tickets before it will never do.
  };

  void plan(Serial ticket);
  [[nodiscard]] bool is_stale(const Plan& plan) const;
  [[nodiscard]] std::optional<Found> find(Shape shape, Serial anchor, std::uint64_t before_turn,
                                          Instant not_before) const;
  [[nodiscard]] std::optional<Group> larger_than(const Group& group, Serial anchor,
                                                 Instant now) const;

  std::unique_ptr<const GroupRule> rule_;
  Format format_;
  Neighbourhood tickets_;
  Plans plans_;
  std::unordered_map<Serial, Entry> entries_;
};

}  // namespace bide::policy
