#include <csignal>
#include <tuple>

#include <fmt/core.h>
#include <spdlog/spdlog.h>

#include "bide/base/open_files.hpp"
#include "bide/base/text.hpp"
#include "bide/base/version.hpp"
#include "bide/cli/commands.hpp"
#include "bide/cli/logging.hpp"
#include "bide/cli/report.hpp"
#include "bide/net/probe.hpp"
#include "bide/net/server.hpp"

namespace bide::cli {

config::Config Sources::load() const {
  config::Config config = config::load(file, overrides);
  for (const std::string& warning : config.warnings) fmt::print(stderr, "bide: {}\n", warning);
  return config;
}

void serve(const Sources& sources, bool dev) {
  const config::Config config = config::load(sources.file, sources.overrides);
  start_logging(config.log);
  for (const std::string& warning : config.warnings) spdlog::warn("{}", warning);
  raise_open_file_limit();
  // Otherwise a log collector that goes away would take the server with it.
  std::ignore = std::signal(SIGPIPE, SIG_IGN);

  net::Server server{config, dev};
  for (const auto& [id, queue] : config.queues) spdlog::info("queue {}", describe(id, queue));
  spdlog::info("bide {} is listening on ws://{}/v1/ws, and {}", version(), server.address().str(),
               dev ? "every connection has every role" : "anyone may connect as a player");
  server.run();
}

void check_config(const Sources& sources) {
  const config::Config config = sources.load();
  fmt::print("{} is valid.\n", sources.file.empty() ? "The default configuration" : sources.file);
  fmt::print("listen  {}\n", printable(config.server.listen.str()));
  fmt::print("auth    {}\n", config.auth.anonymous
                                 ? "anyone may connect as a player"
                                 : "nobody may connect: set auth.anonymous, or serve with --dev");
  for (const auto& [id, queue] : config.queues) fmt::print("queue   {}\n", describe(id, queue));
}

void check_health(const Sources& sources) {
  net::probe_health(sources.load().server.listen);
  fmt::print("ok\n");
}

}  // namespace bide::cli
