#include "bide/lab/match_tally.hpp"

#include "bide/base/overloaded.hpp"

namespace bide::lab {

void MatchTally::add(const lobby::Notice& event) {
  const auto add_match = [&](const proto::Matched& decision) {
    if (!event.is_decision()) return;
    cost += decision.match->cost;
    gaps.push_back(decision.match->cost.distance);
    for (const auto& team : decision.match->teams) {
      for (const proto::Seat& seat : team) {
        const auto point = seat.skill.point();
        waits_s.push_back(to_seconds(seat.waited));
        matched.push_back({decision.time - seat.waited, {point.begin(), point.end()}});
      }
    }
  };
  std::visit(Overloaded{add_match, [&](const proto::Queued&) { ++tickets; },
                        [&](const proto::Cancelled&) { ++cancelled; },
                        [&](const proto::Expired&) { ++expired; }, [](const auto&) {}},
             event.message);
}

}  // namespace bide::lab
