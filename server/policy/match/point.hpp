#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>

namespace bide::policy {

// A rating, or a position of several coordinates.
using Point = std::span<const double>;

// The Euclidean distance to the nearest point of a box. Every step rounds monotonically, so it is
// never more than the computed distance to a point in the box.
inline double distance(Point from, Point low, Point high) {
  if (from.size() == 1) return std::abs(from[0] - std::min(std::max(from[0], low[0]), high[0]));
  double squares = 0;
  for (std::size_t axis = 0; axis < from.size(); ++axis) {
    const double gap = from[axis] - std::clamp(from[axis], low[axis], high[axis]);
    squares += gap * gap;
  }
  return std::sqrt(squares);
}

inline double distance(Point from, Point to) { return distance(from, to, to); }

}  // namespace bide::policy
