#pragma once

#include <chrono>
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
  bool require_signed_rating = false;
};

struct AssignSettings {
  static constexpr std::string_view kind = "assign";
  std::string policy = "balanced";
  std::size_t alpha = 3;  // Zero is no limit.
  Duration hold = std::chrono::seconds{30};
  bool wait_for_server = false;
};

struct ScheduleSettings {
  static constexpr std::string_view kind = "schedule";
  std::string policy = "lmm";
  Duration slot = std::chrono::seconds{1};
  std::size_t capacity = 1;
  Duration horizon = std::chrono::days{30};
};

struct ShareSettings {
  static constexpr std::string_view kind = "share";
  std::string policy = "water-level";
};

struct QueueSettings {
  std::variant<MatchSettings, AssignSettings, ScheduleSettings, ShareSettings> rules;
  Duration timeout{};  // Zero is none.
  bool backend_only = false;

  [[nodiscard]] std::string_view kind() const {
    return std::visit([](const auto& chosen) { return chosen.kind; }, rules);
  }
  [[nodiscard]] std::string policy() const {
    return std::visit([](const auto& chosen) { return chosen.policy; }, rules);
  }
};

using Queues = std::map<QueueId, QueueSettings>;

}  // namespace bide::lobby
