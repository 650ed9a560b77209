#pragma once

#include <filesystem>
#include <string>

#include <sys/types.h>

namespace bide::sim {

// `bide serve --dev` on a free loopback port, with bide.toml, the journal and its log in `folder`.
// It is killed with this object, or with this process.
class ServerProcess {
 public:
  ServerProcess(const std::string& program, const std::filesystem::path& folder);
  ServerProcess(const ServerProcess&) = delete;
  ServerProcess& operator=(const ServerProcess&) = delete;
  ~ServerProcess();

  // Waits until it listens. Throws if it ends first.
  [[nodiscard]] std::string url() const;
  // SIGKILL, from any thread.
  void kill() const;

 private:
  [[nodiscard]] bool has_ended() const;

  std::filesystem::path log_;
  pid_t id_ = 0;
};

}  // namespace bide::sim
