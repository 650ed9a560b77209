#include "bide/policy/match/history.hpp"

#include <array>
#include <queue>
#include <span>
#include <tuple>

namespace bide::policy {
namespace {

// For a leaf its score, and for any other node the least that a leaf below could have.
struct Scored {
  double score = 0;
  std::uint64_t age = 0;  // In arrivals since.
  Pool::Node node{};
};

// A young or very busy queue remembers less of the past than the search would like. So the past is
// taken to have repeated itself, and each arrival counts again, one lap older.
//
// The newcomer's own laps count too, for the chance that someone nearer than any so far turns up.
// On a line that keeps a reach from costing more than a wait as long as all that is remembered.
// With more dimensions, such a one is likely to be only a little nearer.
double last_witness(const std::vector<double>& least_scores, double score_per_lap,
                    std::size_t dimensions) {
  const double own = least_scores.front() * (1 - (1 / static_cast<double>(dimensions)));
  std::array<double, 1 + History::witnesses> merged{
      own};  // The newcomer, then the scores in order.
  auto fresh = least_scores.begin();
  std::size_t repeated = 0;
  for (double& next : std::span{merged}.subspan(1)) {
    next = merged.at(repeated) + score_per_lap;
    if (fresh != least_scores.end() && *fresh <= next) {
      next = *fresh++;
    } else {
      ++repeated;
    }
  }
  return merged.back();
}

}  // namespace

double History::arrive(Instant now, Point point) {
  double reach = 0;
  // Age is counted in arrivals and valued at the present tempo. So the past supplies only where
  // players turn up, and a change in how often they do takes effect at once.
  if (const auto spacing = tempo_.arrive(now)) {
    const double score_per_arrival = *spacing * wait_cost_ / witnesses;
    reach = last_witness(least_scores(point, score_per_arrival),
                         score_per_arrival * static_cast<double>(leaves_.size()), point.size());
  }

  if (leaves_.size() == capacity) {
    pool_.erase(leaves_.front());
    leaves_.pop_front();
  }
  leaves_.push_back(pool_.insert(Cohort::of({Serial{++arrivals_}, now}), point));
  return reach;
}

// Best first, so they come out in order.
std::vector<double> History::least_scores(Point point, double score_per_arrival) const {
  const auto score = [&](Pool::Node node) {
    const std::uint64_t age = arrivals_ - static_cast<std::uint64_t>(pool_.cohort(node).newest);
    const double gap = distance(point, pool_.low(node), pool_.high(node));
    return Scored{gap + (score_per_arrival * (static_cast<double>(age) + 0.5)), age, node};
  };
  const auto after = [](const Scored& a, const Scored& b) {
    return std::tie(a.score, a.age) > std::tie(b.score, b.age);
  };
  std::priority_queue<Scored, std::vector<Scored>, decltype(after)> frontier;
  if (const auto root = pool_.root()) frontier.push(score(*root));

  std::vector<double> least;
  least.reserve(witnesses);
  while (least.size() < witnesses && !frontier.empty()) {
    const Scored best = frontier.top();
    frontier.pop();
    if (pool_.is_leaf(best.node)) {
      least.push_back(best.score);
    } else {
      for (const Pool::Node child : pool_.children(best.node)) frontier.push(score(child));
    }
  }
  return least;
}

}  // namespace bide::policy
