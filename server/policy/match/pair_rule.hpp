#pragma once

#include "bide/base/time.hpp"
#include "bide/policy/match/waiter.hpp"

namespace bide::policy {

// A rule under which the instant a pair falls due depends on those two tickets alone.
class PairRule {
 public:
  static constexpr Instant never = Instant::max();

  virtual ~PairRule() = default;

  // Not before `newer` arrived.
  [[nodiscard]] virtual Instant due(const Waiter& older, const Waiter& newer,
                                    double distance) const = 0;

  // No later than due() for any member of the cohort that is at least this far away. The tighter it
  // is, the less of the pool a search visits.
  [[nodiscard]] virtual Instant earliest_due(const Cohort& older, const Waiter& newer,
                                             double distance) const = 0;

  // Of pairs that fall due together, the least goes first. It is no more for a cohort than for any
  // member that is at least this far away.
  [[nodiscard]] virtual double rank(const Cohort& /*older*/, const Waiter& /*newer*/,
                                    double distance) const {
    return distance;
  }
};

}  // namespace bide::policy
