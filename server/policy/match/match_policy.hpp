#pragma once

#include <optional>

#include "bide/base/time.hpp"
#include "bide/policy/match/point.hpp"
#include "bide/policy/match/waiter.hpp"

namespace bide::policy {

struct Pair {
  Instant due;
  double rank = 0;  // Among pairs that fall due together.
  double distance = 0;
  Serial older{};
  Serial newer{};

  bool operator==(const Pair&) const = default;
};

// Decides who meets whom, and when, among tickets with the same number of coordinates.
class MatchPolicy {
 public:
  virtual ~MatchPolicy() = default;

  // A ticket that was removed may be added again, with its first arrival. It is in no pair that is
  // due before `now`, which does not run backwards.
  virtual void add(const Waiter& ticket, Point point, Instant now) = 0;
  virtual void remove(Serial ticket) = 0;

  // The pair that falls due first if nothing else happens. It stays until its tickets are removed.
  virtual std::optional<Pair> next() = 0;
};

}  // namespace bide::policy
