#include "bide/lab/tally/match_tally.hpp"

#include "bide/lab/optimum/pairing.hpp"

namespace bide::lab {

void MatchTally::note(const Sighting& sighting) {
  const auto* decision = sighting.as<proto::Matched>();
  if (decision != nullptr && sighting.notice.is_decision()) add_match(*decision);
}

void MatchTally::add_match(const proto::Matched& decision) {
  cost_ += decision.match->cost;
  gaps_.push_back(decision.match->cost.distance);
  for (const auto& team : decision.match->teams) {
    for (const proto::Seat& seat : team) {
      const auto point = seat.skill.point();
      waits_s_.push_back(to_seconds(seat.waited));
      matched_.push_back({decision.time - seat.waited, {point.begin(), point.end()}});
    }
  }
}

double MatchTally::optimum(const Progress& progress) const {
  return best_pairing(matched_, wait_cost_, {.progress = progress}).cost.total();
}

std::vector<Figure> MatchTally::figures() const {
  return {{"matches", gaps_.size()},
          {"cost", cost_},
          {"gap", Distribution::of(gaps_)},
          {"wait_s", Distribution::of(waits_s_)}};
}

}  // namespace bide::lab
