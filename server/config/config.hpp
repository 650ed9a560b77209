#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "bide/base/limits.hpp"
#include "bide/config/overrides.hpp"
#include "bide/lobby/settings.hpp"

namespace bide::config {

struct Address {
  std::string host = "127.0.0.1";
  std::uint16_t port = 7400;

  [[nodiscard]] std::string str() const;
};

struct Config {
  struct Server {
    Address listen;
    std::size_t io_threads = 1;
  } server;

  struct Auth {
    bool anonymous = false;
  } auth;

  struct Log {
    std::string level = "info";
    std::string format = "text";
  } log;

  Limits limits;
  lobby::Queues queues;

  std::vector<std::string> warnings;
};

// Both throw InputError. An empty path stands for an empty file.
Config parse(std::string_view text, std::string_view file_name, Overrides overrides = {});
Config load(const std::filesystem::path& path, Overrides overrides);

}  // namespace bide::config
