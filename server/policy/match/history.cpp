#include "bide/policy/match/history.hpp"

#include <algorithm>
#include <array>
#include <queue>
#include <tuple>

namespace bide::policy {
namespace {

constexpr std::size_t matches_for_an_estimate = 16;

}  // namespace

Outlook History::arrive(Serial ticket, Instant now, Point point) {
  Outlook outlook;
  // Age is counted in arrivals and valued at today's tempo. So the past supplies only where players
  // turn up, and a change in how often they do takes effect at once.
  if (const auto spacing = tempo_.arrive(now)) {
    const double score_per_arrival = *spacing * wait_cost_ / witnesses;
    const std::vector<Scored> least = least_scores(point, score_per_arrival);
    outlook.reach = reach(least, score_per_arrival * static_cast<double>(records_.size()));
    outlook.wait = wait(least, outlook.reach, now);
  }

  if (records_.size() == capacity) {
    pool_.erase(records_.front().leaf);
    records_.pop_front();
  }
  records_.push_back({ticket, pool_.insert({Serial{++arrivals_}, now, outlook.reach}, point)});
  return outlook;
}

void History::leave(Serial ticket, Instant now, bool matched) {
  const auto record = std::ranges::lower_bound(records_, ticket, {}, &Record::ticket);
  if (record == records_.end() || record->ticket != ticket) return;
  record->left = now;
  record->matched = matched;
}

// Best first, so they come out in order.
std::vector<History::Scored> History::least_scores(Point point, double score_per_arrival) const {
  const auto score = [&](Pool::Node node) {
    const std::uint64_t age =
        arrivals_ - static_cast<std::uint64_t>(pool_.cohort(node).newest.serial);
    const double gap = distance(point, pool_.low(node), pool_.high(node));
    return Scored{gap + (score_per_arrival * (static_cast<double>(age) + 0.5)), age, node};
  };
  const auto after = [](const Scored& a, const Scored& b) {
    return std::tie(a.score, a.age) > std::tie(b.score, b.age);
  };
  std::priority_queue<Scored, std::vector<Scored>, decltype(after)> frontier;
  if (const auto root = pool_.root()) frontier.push(score(*root));

  std::vector<Scored> least;
  least.reserve(witnesses);
  while (least.size() < witnesses && !frontier.empty()) {
    const Scored best = frontier.top();
    frontier.pop();
    if (pool_.is_leaf(best.node)) {
      least.push_back(best);
    } else {
      for (const Pool::Node child : pool_.children(best.node)) frontier.push(score(child));
    }
  }
  return least;
}

// A young or very busy queue remembers less of the past than the search would like. So the past is
// taken to have repeated itself, and each arrival counts again, one lap older.
double History::reach(const std::vector<Scored>& least, double score_per_lap) {
  std::array<double, witnesses> merged{};
  auto fresh = least.begin();
  std::size_t repeated = 0;
  for (std::size_t i = 0; i < witnesses; ++i) {
    const double again = merged.at(repeated) + score_per_lap;
    if (i == 0 || (fresh != least.end() && fresh->score <= again)) {
      merged.at(i) = (fresh++)->score;
    } else {
      merged.at(i) = again;
      ++repeated;
    }
  }
  return merged.back();
}

// All the time that the witnesses have waited, over the matches that it bought: those who gave up
// or still wait add to the one and not the other. Waits grow in step with reach, so that is the
// scale on which another rating's or another hour's are carried over.
std::optional<Duration> History::wait(const std::vector<Scored>& least, double reach,
                                      Instant now) const {
  double waited_s = 0;
  double matched_reach = 0;
  std::size_t matches = 0;
  for (const Scored& witness : least) {
    const Waiter& waiter = pool_.cohort(witness.node).newest;
    const Record& record = records_[records_.size() - 1 - witness.age];
    if (waiter.reach == 0) continue;
    waited_s += to_seconds(record.left.value_or(now) - waiter.arrived);
    if (!record.matched) continue;
    matched_reach += waiter.reach;
    ++matches;
  }
  if (matches < matches_for_an_estimate) return std::nullopt;
  return from_seconds(waited_s * reach / matched_reach);
}

}  // namespace bide::policy
