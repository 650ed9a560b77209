#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace bide::policy {

struct ShareRule {
  std::string_view name;
  // How much an arrival may take in all, by the level of its least filled neighbour. It never
  // rises, and is at most 1.
  double (*appetite)(double level) = nullptr;
};

std::vector<std::string> share_rule_names();
const ShareRule& share_rule(std::string_view name);

}  // namespace bide::policy
