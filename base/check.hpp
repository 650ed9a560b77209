#pragma once

#include <source_location>

namespace bide {

[[noreturn]] void broken(const char* invariant,
                         std::source_location where = std::source_location::current());

// An assertion that stays on in every build. It is for our own mistakes, never a user's.
inline void check(bool holds, const char* invariant,
                  std::source_location where = std::source_location::current()) {
  if (!holds) [[unlikely]] {
    broken(invariant, where);
  }
}

}  // namespace bide
