#pragma once

#include <chrono>
#include <memory>
#include <optional>
#include <string_view>

#include "bide/client/received.hpp"
#include "bide/client/url.hpp"

namespace bide::client {

// A connection for programs with a loop of their own. It has no thread: the network is served
// inside these calls, so call poll() or next() every few seconds at least.
class Client {
 public:
  // Connects, as a guest if there is no token, or throws ConnectionError.
  explicit Client(std::string_view url = default_url, std::string_view token = "");
  Client(Client&& other) noexcept;
  Client& operator=(Client&& other) noexcept;
  ~Client();

  void send(const proto::Request& request, const proto::Ref& ref = {});

  // The next message: if it is here already, whenever it comes, or if it comes in time. Once the
  // connection has ended and every message has been taken, they throw ConnectionError.
  std::optional<Received> poll() { return next(std::chrono::milliseconds{0}); }
  Received next();
  std::optional<Received> next(std::chrono::milliseconds patience);

 private:
  struct Loop;
  std::unique_ptr<Loop> loop_;
};

}  // namespace bide::client
