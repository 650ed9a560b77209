#include "bide/journal/checkpointer.hpp"

#include <chrono>

namespace bide::journal::sqlite {
namespace {

constexpr int pages_to_begin = 4000;
constexpr int most_pages = 4 * pages_to_begin;
constexpr int passes = 3;  // Each has only what was written during the one before.

}  // namespace

Checkpointer::Checkpointer(Database& writer, const std::filesystem::path& path)
    : writer_(writer), own_(path, true) {
  writer_.count_log_pages();
}

// SQLite starts the log afresh only if all of it has been moved, so the last few pages fall to the
// writer.
void Checkpointer::tend() {
  if (writer_.log_pages() < pages_to_begin) return;
  if (!under_way_.valid()) {
    under_way_ = std::async(std::launch::async, [this] {
      for (int pass = 0; pass < passes; ++pass) {
        own_.run("PRAGMA wal_checkpoint(PASSIVE)");
        own_.sync();  // SQLite leaves that to the checkpoint that reaches the end.
      }
    });
  } else if (writer_.log_pages() >= most_pages ||
             under_way_.wait_for(std::chrono::seconds{0}) == std::future_status::ready) {
    under_way_.get();
    writer_.run("PRAGMA wal_checkpoint(PASSIVE)");
  }
}

}  // namespace bide::journal::sqlite
