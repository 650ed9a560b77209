#pragma once

#include <cstddef>
#include <vector>

#include "bide/lab/optimum/space_time.hpp"
#include "bide/lobby/notice.hpp"

namespace bide::lab {

// What one match queue did, gathered from its events.
struct MatchTally {
  std::size_t tickets = 0;
  std::size_t cancelled = 0;
  std::size_t expired = 0;
  proto::Cost cost;
  std::vector<double> gaps;      // One for each match.
  std::vector<double> waits_s;   // One for each matched ticket,
  std::vector<Arrival> matched;  // as here.

  void add(const lobby::Notice& event);

  [[nodiscard]] std::size_t unmatched() const { return tickets - matched.size(); }
};

}  // namespace bide::lab
