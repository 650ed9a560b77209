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

  bool operator==(const MatchSettings&) const = default;
};

struct AssignSettings {
  static constexpr std::string_view kind = "assign";
  std::string policy = "balanced";
  std::size_t alpha = 3;  // Zero is no limit.
  Duration hold = std::chrono::seconds{30};
  bool wait_for_server = false;

  bool operator==(const AssignSettings&) const = default;
};

struct ScheduleSettings {
  static constexpr std::string_view kind = "schedule";
  std::string policy = "lmm";
  Duration slot = std::chrono::seconds{1};
  std::size_t capacity = 1;
  Duration horizon = std::chrono::days{30};

  bool operator==(const ScheduleSettings&) const = default;
};

struct ShareSettings {
  static constexpr std::string_view kind = "share";
  std::string policy = "water-level";

  bool operator==(const ShareSettings&) const = default;
};

struct QueueSettings {
  std::variant<MatchSettings, AssignSettings, ScheduleSettings, ShareSettings> rules;
  Duration timeout{};  // Zero is none.
  bool backend_only = false;
  bool closed = false;

  [[nodiscard]] std::string_view kind() const {
    return std::visit([](const auto& chosen) { return chosen.kind; }, rules);
  }
  [[nodiscard]] std::string policy() const {
    return std::visit([](const auto& chosen) { return chosen.policy; }, rules);
  }
  // What a ticket's terms depend on for their meaning. It carries over to any queue of one shape.
  [[nodiscard]] std::string shape() const;
};

using Queues = std::map<QueueId, QueueSettings>;

}  // namespace bide::lobby
