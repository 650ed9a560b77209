#pragma once

#include <cstddef>
#include <optional>
#include <string>

#include "bide/lab/match_tally.hpp"
#include "bide/lobby/settings.hpp"

namespace bide::cli {

// One line, such as "duel: match by greedy, wait_cost 5".
std::string describe(const QueueId& id, const lobby::QueueSettings& settings);

struct Report {
  QueueId queue;
  lobby::QueueSettings settings;
  lab::MatchTally tally;
  std::size_t refused = 0;
  std::optional<proto::Cost> optimum;
};

std::string to_text(const Report& report);
std::string to_json(const Report& report);

}  // namespace bide::cli
