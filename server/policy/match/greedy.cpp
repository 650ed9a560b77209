#include "bide/policy/match/greedy.hpp"

namespace bide::policy {

Instant Greedy::due(const Waiter& older, const Waiter& newer, double distance) const {
  return budget_.suffices_at(older, newer, distance);
}

Instant Greedy::earliest_due(const Cohort& older, const Waiter& newer, double distance) const {
  return due(older.oldest, newer, distance);
}

}  // namespace bide::policy
