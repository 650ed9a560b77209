#pragma once

#include <filesystem>
#include <future>

#include "bide/journal/sqlite.hpp"

namespace bide::journal::sqlite {

// Moves the log into the database. That waits for the disk, which would hold up the lobby, so most
// of it is done on another thread.
class Checkpointer {
 public:
  // The database is in WAL mode, and outlives this.
  Checkpointer(Database& writer, const std::filesystem::path& path);

  // Call it between the writer's transactions. Throws Failure.
  void tend();

 private:
  Database& writer_;
  Database own_;
  std::future<void> under_way_;
};

}  // namespace bide::journal::sqlite
