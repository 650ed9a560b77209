#pragma once

#include <cstddef>
#include <map>
#include <string>
#include <string_view>
#include <variant>

#include "bide/base/id.hpp"
#include "bide/base/time.hpp"
#include "bide/policy/match/policies.hpp"

namespace bide::lobby {

struct MatchSettings : policy::MatchParameters {
  static constexpr std::string_view kind = "match";
  std::size_t dimensions = 0;  // Zero admits any number.
};

struct QueueSettings {
  std::variant<MatchSettings> rules;
  Duration timeout{};  // Zero is none.

  [[nodiscard]] std::string_view kind() const {
    return std::visit([](const auto& chosen) { return chosen.kind; }, rules);
  }
  [[nodiscard]] std::string policy() const {
    return std::visit([](const auto& chosen) { return chosen.policy; }, rules);
  }
};

using Queues = std::map<QueueId, QueueSettings>;

}  // namespace bide::lobby
