#include "bide/lobby/settings.hpp"

#include <fmt/core.h>

namespace bide::lobby {

std::string QueueSettings::shape() const {
  const auto* schedule = std::get_if<ScheduleSettings>(&rules);
  if (schedule == nullptr) return std::string{kind()};
  return fmt::format("{}/{}us", kind(), schedule->slot.count());
}

}  // namespace bide::lobby
