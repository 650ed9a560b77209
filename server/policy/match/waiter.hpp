#pragma once

#include <algorithm>

#include "bide/base/time.hpp"
#include "bide/policy/serial.hpp"

namespace bide::policy {

// What a rule knows of a ticket.
struct Waiter {
  Serial serial{};
  Instant arrived;
  double reach = 0;  // As History gave it.

  bool operator==(const Waiter&) const = default;
};

// What a rule knows of several tickets at once.
struct Cohort {
  Waiter oldest;
  Waiter newest;
  double widest_reach = 0;

  static Cohort of(const Waiter& one) { return {one, one, one.reach}; }
  static Cohort of(const Cohort& a, const Cohort& b) {
    return {std::ranges::min(a.oldest, b.oldest, {}, &Waiter::serial),
            std::ranges::max(a.newest, b.newest, {}, &Waiter::serial),
            std::max(a.widest_reach, b.widest_reach)};
  }

  bool operator==(const Cohort&) const = default;
};

}  // namespace bide::policy
