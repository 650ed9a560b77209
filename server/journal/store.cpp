#include "bide/journal/store.hpp"

#include <fmt/core.h>

namespace bide::journal {

void damaged(std::string_view name, std::string_view how) {
  throw Failure(
      fmt::format("the journal {} is damaged: {}. It was left as it is. Put a backup in its "
                  "folder's place, or move the folder away to start with no tickets",
                  name, how));
}

}  // namespace bide::journal
