#pragma once

#include <cstdint>
#include <variant>

#include "bide/proto/messages.hpp"

namespace bide::proto {

enum class Ending : std::uint8_t { none, served, not_served };

// Whether this is the last event of a ticket, and of which sort.
inline Ending ending_of(const Message& message) {
  const auto is = [&]<class... Types>() { return (std::holds_alternative<Types>(message) || ...); };
  if (is.operator()<Matched, Assigned, Scheduled>()) return Ending::served;
  if (is.operator()<Cancelled, Expired, Unserved>()) return Ending::not_served;
  return Ending::none;
}

}  // namespace bide::proto
