#pragma once

#include "bide/policy/match/budget.hpp"
#include "bide/policy/match/pair_rule.hpp"

namespace bide::policy {

// Pairs two tickets as soon as their waiting has cost as much as their distance would.
class Greedy final : public PairRule {
 public:
  explicit Greedy(double wait_cost) : budget_(wait_cost) {}

  [[nodiscard]] Instant due(const Waiter& older, const Waiter& newer,
                            double distance) const override;
  [[nodiscard]] Instant earliest_due(const Cohort& older, const Cohort& newer,
                                     double distance) const override;

 private:
  Budget budget_;
};

}  // namespace bide::policy
