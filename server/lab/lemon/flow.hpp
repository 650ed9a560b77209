#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace bide::lab {

struct Arc {
  std::size_t from = 0;
  std::size_t to = 0;
  std::int64_t capacity = 0;
  std::int64_t cost = 0;
};

std::int64_t greatest_flow(std::size_t nodes, const std::vector<Arc>& arcs, std::size_t source,
                           std::size_t sink);

// The flow on each arc. The costs along any path must add up within 62 bits.
std::vector<std::int64_t> cheapest_circulation(std::size_t nodes, const std::vector<Arc>& arcs);

}  // namespace bide::lab
