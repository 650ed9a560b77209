#include "bide/policy/match/policies.hpp"

#include <array>
#include <string_view>

#include "bide/policy/match/adaptive.hpp"
#include "bide/policy/match/greedy.hpp"
#include "bide/policy/match/groups/group_matcher.hpp"
#include "bide/policy/match/hard/avoidance.hpp"
#include "bide/policy/match/hard/empty_seats.hpp"
#include "bide/policy/match/hard/largest_gap.hpp"
#include "bide/policy/match/hard/rating_range.hpp"
#include "bide/policy/match/mpmd.hpp"
#include "bide/policy/match/pair_matcher.hpp"
#include "bide/policy/match/window.hpp"
#include "bide/policy/named.hpp"

namespace bide::policy {
namespace {

using Given = const MatchParameters&;

Adaptive adaptive(Given p) { return Adaptive{p.wait_cost}; }
Greedy greedy(Given p) { return Greedy{p.wait_cost}; }
Mpmd mpmd(Given p) { return {p.wait_cost, p.alpha, p.beta}; }
Window window(Given p) {
  return {p.initial, p.growth, p.age == "older" ? Window::Age::older : Window::Age::newer};
}

template <class Rule, auto make>
std::unique_ptr<const Rule> boxed(Given p) {
  return std::make_unique<decltype(make(p))>(make(p));
}

struct Row {
  std::string_view name;
  std::unique_ptr<const PairRule> (*for_pairs)(Given);
  std::unique_ptr<const GroupRule> (*for_groups)(Given) = nullptr;
  bool uses_reach = false;
};

constexpr std::array policies{
    Row{"adaptive", boxed<PairRule, adaptive>, boxed<GroupRule, adaptive>, true},
    Row{"greedy", boxed<PairRule, greedy>, boxed<GroupRule, greedy>},
    Row{"mpmd", boxed<PairRule, mpmd>},
    Row{"window", boxed<PairRule, window>, boxed<GroupRule, window>},
};

HardRules hard_rules(Given p) {
  HardRules rules;
  rules.add(RatingRange{});
  rules.add(Avoidance{});
  if (p.max_gap) rules.add(LargestGap{*p.max_gap});
  return rules;
}

}  // namespace

std::vector<std::string> match_policy_names() { return names_in(policies); }

bool uses_reach(const MatchParameters& parameters) {
  return row_named(policies, parameters.policy).uses_reach;
}

bool makes_groups(const MatchParameters& parameters) {
  return row_named(policies, parameters.policy).for_groups != nullptr;
}

std::unique_ptr<MatchPolicy> make_match_policy(const MatchParameters& parameters,
                                               std::size_t dimensions) {
  const Row& row = row_named(policies, parameters.policy);
  if (parameters.format.is_duel()) {
    return std::make_unique<PairMatcher>(row.for_pairs(parameters), hard_rules(parameters),
                                         dimensions);
  }
  if (row.for_groups == nullptr) broken("the configured policy makes groups");
  return std::make_unique<GroupMatcher>(row.for_groups(parameters), parameters.format,
                                        hard_rules(parameters), dimensions);
}

std::unique_ptr<MatchPolicy> make_backfill_policy(const MatchParameters& parameters,
                                                  std::size_t dimensions) {
  HardRules rules = hard_rules(parameters);
  rules.add(EmptySeats{parameters.format.max_team_gap});
  return std::make_unique<PairMatcher>(row_named(policies, parameters.policy).for_pairs(parameters),
                                       std::move(rules), dimensions);
}

}  // namespace bide::policy
