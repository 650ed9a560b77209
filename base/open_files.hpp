#pragma once

#include <sys/resource.h>

namespace bide {

// Each connection is a file, and the usual soft limit of 1,024 is far below the hard one.
inline void raise_open_file_limit() {
  rlimit limit{};
  if (getrlimit(RLIMIT_NOFILE, &limit) != 0) return;
  limit.rlim_cur = limit.rlim_max;
  setrlimit(RLIMIT_NOFILE, &limit);
}

}  // namespace bide
