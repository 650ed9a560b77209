#pragma once

#include <algorithm>

#include "bide/proto/requests.hpp"

namespace bide::lobby {

// Whether each tag that is needed has one of the values that would do.
inline bool satisfies(const proto::Tags& tags, const proto::Needs& needs) {
  return std::ranges::all_of(needs, [&](const auto& need) {
    const auto tag = tags.find(need.first);
    return tag != tags.end() && std::ranges::count(need.second.values, tag->second) > 0;
  });
}

}  // namespace bide::lobby
