#pragma once

#include <cstddef>
#include <memory>
#include <string>
#include <vector>

#include "bide/policy/match/match_policy.hpp"

namespace bide::policy {

struct MatchParameters {
  std::string policy = "greedy";
  double wait_cost = 5;

  // For mpmd. These are the values of the paper's theorem 8.
  double alpha = 0.5;
  double beta = 2;
};

std::vector<std::string> match_policy_names();

std::unique_ptr<MatchPolicy> make_match_policy(const MatchParameters& parameters,
                                               std::size_t dimensions);

}  // namespace bide::policy
