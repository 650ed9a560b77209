#pragma once

#include "bide/base/time.hpp"
#include "bide/policy/serial.hpp"

namespace bide::policy {

// What a rule knows of a ticket.
struct Waiter {
  Serial serial{};
  Instant arrived;
};

// What a rule knows of several tickets at once.
struct Cohort {
  Waiter oldest;
  Instant latest_arrival;

  bool operator==(const Cohort& other) const {
    return oldest.serial == other.oldest.serial && latest_arrival == other.latest_arrival;
  }
};

// A rule under which the instant a pair falls due depends on those two tickets alone.
class PairRule {
 public:
  virtual ~PairRule() = default;

  // Never before `newer` arrived.
  [[nodiscard]] virtual Instant due(const Waiter& older, const Waiter& newer,
                                    double distance) const = 0;

  // No later than due() for any member of the cohort that is at least this far away. The tighter it
  // is, the less of the pool a search visits.
  [[nodiscard]] virtual Instant earliest_due(const Cohort& older, const Waiter& newer,
                                             double distance) const = 0;
};

}  // namespace bide::policy
