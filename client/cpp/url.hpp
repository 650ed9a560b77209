#pragma once

#include <string>
#include <string_view>

namespace bide::client {

struct Url {
  std::string authority;  // Host and port as they were written.
  std::string host;
  std::string port;
  std::string path;
  bool secure = false;

  // Takes ws://HOST[:PORT][/PATH], the same with wss://, or HOST[:PORT]. The port is 80, 443 or
  // 7400, and the path is /v1/ws. Throws std::invalid_argument.
  static Url parse(std::string_view text);
};

}  // namespace bide::client
