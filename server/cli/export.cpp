#include <cstdio>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include <fmt/core.h>

#include "bide/base/input_error.hpp"
#include "bide/base/text.hpp"
#include "bide/cli/commands.hpp"
#include "bide/cli/output_file.hpp"
#include "bide/journal/arrivals.hpp"
#include "bide/journal/sqlite_store.hpp"
#include "bide/proto/codec.hpp"

namespace bide::cli {

void export_trace(const Sources& sources, const ExportOptions& options) {
  const std::string folder = sources.load().journal.settings.folder;
  const auto store = journal::inspect_sqlite(folder);
  // Only when there is something to write, so that a mistake empties no earlier export.
  std::optional<OutputFile> output;
  const auto write = [&](const std::string& line) {
    if (options.output.empty()) {
      fmt::print("{}", line);
      return;
    }
    if (!output) {
      output = OutputFile{"--output",
                          options.output,
                          {sources.file, folder + "/journal.db", folder + "/journal.db-wal",
                           folder + "/journal.db-shm", folder + "/lock"}};
    }
    output->write(line);
  };

  std::set<std::string> queues;
  std::size_t joins = 0;
  journal::read_arrivals(*store, [&](Instant time, const QueueId& queue, const auto& request) {
    // Parties belong to no queue.
    if (!queue.empty()) queues.insert(queue.str());
    if (!options.queue.empty() && !queue.empty() && queue.str() != options.queue) return;
    joins += std::holds_alternative<proto::Join>(request) ? 1 : 0;
    write(proto::encode(time, request) + '\n');
  });

  if (!options.queue.empty() && !queues.empty() && !queues.contains(options.queue)) {
    throw InputError(fmt::format("the journal has nothing of that queue: --queue takes {}, not {}",
                                 one_of(std::vector(queues.begin(), queues.end())),
                                 quote(options.queue)));
  }
  write("");
  if (output) output->flush();
  if (std::fflush(stdout) != 0) throw InputError("cannot write to standard output");
  fmt::print(stderr, "bide: tickets exported: {}\n", joins);
}

}  // namespace bide::cli
