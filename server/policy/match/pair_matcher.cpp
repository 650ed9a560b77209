#include "bide/policy/match/pair_matcher.hpp"

#include <algorithm>
#include <utility>

#include "bide/base/check.hpp"

namespace bide::policy {

void PairMatcher::add(const Waiter& ticket, Point point) {
  Entry& entry = entries_[ticket.serial];
  entry.leaf = pool_.insert(ticket, point);
  plan(entry);
}

void PairMatcher::remove(Serial ticket) {
  const auto removed = entries_.extract(ticket);
  check(!removed.empty(), "only a waiting ticket is removed");
  if (removed.mapped().plan != plans_.end()) plans_.erase(removed.mapped().plan);
  pool_.erase(removed.mapped().leaf);
}

std::optional<Pair> PairMatcher::next() {
  while (!plans_.empty()) {
    const Pair first = *plans_.begin();
    if (entries_.contains(first.older)) return first;
    plans_.erase(plans_.begin());
    plan(entries_.at(first.newer));
  }
  return std::nullopt;
}

void PairMatcher::plan(Entry& entry) {
  const Pool::Node root = pool_.root().value_or(entry.leaf);
  std::optional<Pair> best;
  search(root, best_case(root, entry.leaf), entry.leaf, best);
  entry.plan = best ? plans_.insert(*best).first : plans_.end();
}

// A pair that precedes or equals every pair of `newer` with an older ticket under `node`. For a
// leaf it is the pair itself.
std::optional<Pair> PairMatcher::best_case(Pool::Node node, Pool::Node newer) const {
  const Waiter& self = pool_.cohort(newer).oldest;
  Cohort others = pool_.cohort(node);
  if (others.oldest.serial >= self.serial) return std::nullopt;
  if (others.newest.serial > self.serial) others.newest = self;

  const double gap = distance(pool_.low(newer), pool_.low(node), pool_.high(node));
  const Instant due = pool_.is_leaf(node) ? rule_->due(others.oldest, self, gap)
                                          : rule_->earliest_due(others, self, gap);
  if (due == PairRule::never) return std::nullopt;
  return Pair{due, rule_->rank(others, self, gap), gap, others.oldest.serial, self.serial};
}

// Branch and bound, the more hopeful child first.
void PairMatcher::search(Pool::Node node, const std::optional<Pair>& hope, Pool::Node newer,
                         std::optional<Pair>& best) const {
  if (!hope || (best && !Precedes{}(*hope, *best))) return;
  if (pool_.is_leaf(node)) {
    best = hope;
    return;
  }
  auto [first, second] = pool_.children(node);
  auto first_hope = best_case(first, newer);
  auto second_hope = best_case(second, newer);
  if (first_hope && second_hope && Precedes{}(*second_hope, *first_hope)) {
    std::swap(first, second);
    std::swap(first_hope, second_hope);
  }
  search(first, first_hope, newer, best);
  search(second, second_hope, newer, best);
}

}  // namespace bide::policy
