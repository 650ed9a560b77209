#pragma once

#include <cstddef>
#include <vector>

namespace bide::lab {

// A solution (x_0, ..., x_k) of Kozik and Matecki's system (1) with the greatest sum, for a game of
// size n. That sum is how many of n tickets their Builder can make any policy lose. An alpha of
// zero is no limit.
std::vector<std::size_t> solve_system_one(std::size_t n, std::size_t alpha);

}  // namespace bide::lab
