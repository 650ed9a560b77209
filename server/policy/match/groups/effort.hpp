#pragma once

#include <algorithm>
#include <cstddef>

namespace bide::policy {

// The steps that a search has left. Filling teams under pairwise rules is NP-hard, and no tickets
// may hold up the lobby. Steps are counted and not timed, so a replay stops where the server did.
class Effort {
 public:
  explicit Effort(std::size_t steps) : left_(steps) {}

  void grant(std::size_t steps) { left_ += steps; }

  // False once there are none left.
  bool spend(std::size_t steps) {
    left_ -= std::min(left_, steps);
    return left_ > 0;
  }

 private:
  std::size_t left_;
};

}  // namespace bide::policy
