#pragma once

#include <chrono>
#include <cstddef>
#include <string>

#include "bide/base/time.hpp"

namespace bide::journal {

struct Settings {
  std::string folder = "bide-data";
  bool fsync = false;
  // What recovery no longer needs is kept for export, within both of these.
  Duration retain = std::chrono::days{7};
  std::size_t retain_bytes = std::size_t{256} << 20;
};

}  // namespace bide::journal
