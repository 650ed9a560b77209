#include "bide/policy/match/policies.hpp"

#include <array>
#include <string_view>

#include "bide/policy/match/adaptive.hpp"
#include "bide/policy/match/greedy.hpp"
#include "bide/policy/match/mpmd.hpp"
#include "bide/policy/match/pair_matcher.hpp"
#include "bide/policy/match/window.hpp"
#include "bide/policy/named.hpp"

namespace bide::policy {
namespace {

using Made = std::unique_ptr<MatchPolicy>;
using Given = const MatchParameters&;

template <class Rule>
Made pairs(const Rule& rule, std::size_t dimensions) {
  return std::make_unique<PairMatcher>(std::make_unique<Rule>(rule), dimensions);
}

Window window(Given p) {
  return {p.initial, p.growth, p.age == "older" ? Window::Age::older : Window::Age::newer};
}

struct Row {
  std::string_view name;
  Made (*make)(Given, std::size_t dimensions);
  bool uses_reach = false;
};

constexpr std::array policies{
    Row{"adaptive", [](Given p, std::size_t n) { return pairs(Adaptive{p.wait_cost}, n); }, true},
    Row{"greedy", [](Given p, std::size_t n) { return pairs(Greedy{p.wait_cost}, n); }},
    Row{"mpmd",
        [](Given p, std::size_t n) { return pairs(Mpmd{p.wait_cost, p.alpha, p.beta}, n); }},
    Row{"window", [](Given p, std::size_t n) { return pairs(window(p), n); }},
};

}  // namespace

std::vector<std::string> match_policy_names() { return names_in(policies); }

bool uses_reach(const MatchParameters& parameters) {
  return row_named(policies, parameters.policy).uses_reach;
}

std::unique_ptr<MatchPolicy> make_match_policy(const MatchParameters& parameters,
                                               std::size_t dimensions) {
  return row_named(policies, parameters.policy).make(parameters, dimensions);
}

}  // namespace bide::policy
