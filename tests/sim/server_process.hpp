#pragma once

#include <chrono>
#include <cstddef>
#include <filesystem>
#include <string>
#include <vector>

#include <sys/types.h>

namespace bide::sim {

// A server that runs in `folder` and logs there. It is killed with this object, or this process.
class ServerProcess {
 public:
  ServerProcess(std::vector<std::string> command, const std::filesystem::path& folder);
  // `bide serve --dev` on a free loopback port, with the folder's bide.toml and journal.
  ServerProcess(const std::string& program, const std::filesystem::path& folder);
  ServerProcess(const ServerProcess&) = delete;
  ServerProcess& operator=(const ServerProcess&) = delete;
  ~ServerProcess();

  // Waits until it listens. Throws if it ends first.
  [[nodiscard]] std::string url() const;
  // SIGKILL, from any thread.
  void kill() const;

  [[nodiscard]] std::chrono::nanoseconds cpu_time() const;
  [[nodiscard]] std::size_t resident_bytes() const;

 private:
  [[nodiscard]] bool has_ended() const;

  std::filesystem::path log_;
  pid_t id_ = 0;
};

}  // namespace bide::sim
