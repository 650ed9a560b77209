#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "bide/base/id.hpp"
#include "bide/base/time.hpp"

// What a client sends. docs/protocol.md gives the meaning of each field.
namespace bide::proto {

// Where a player stands in a match queue.
struct Skill {
  std::optional<double> rating;
  std::vector<double> position;

  // What distance is measured on. A position wins, since some engines cannot leave a number unset.
  [[nodiscard]] std::span<const double> point() const {
    return position.empty() && rating ? std::span{&*rating, 1} : std::span{position};
  }
};

struct Hello {
  static constexpr std::string_view type = "hello";
  std::string resume;
};

struct GetStatus {
  static constexpr std::string_view type = "status";
};

struct Join {
  static constexpr std::string_view type = "join";
  QueueId queue;
  TicketId ticket;
  PlayerId player;
  Duration timeout{};
  Skill skill;
};

struct Cancel {
  static constexpr std::string_view type = "cancel";
  TicketId ticket;
};

enum class Topic : std::uint8_t { decisions, metrics };

constexpr auto names(Topic /*tag*/) {
  return std::to_array<std::string_view>({"decisions", "metrics"});
}

struct Subscribe {
  static constexpr std::string_view type = "subscribe";
  std::vector<Topic> topics;
  QueueId queue;
};

using Request = std::variant<Hello, GetStatus, Join, Cancel, Subscribe>;

}  // namespace bide::proto
