#pragma once

#include <chrono>
#include <cstddef>
#include <functional>
#include <memory>
#include <string>
#include <string_view>

namespace bide::bench {

// Many WebSockets on one thread. It knows just enough of the framing to cost less than the server
// that it drives, with which it shares the machine.
class Sockets {
 public:
  using Clock = std::chrono::steady_clock;
  using Hear = std::function<void(std::size_t socket, std::string_view message)>;

  // Returns once all are open. Any failure, then or later, throws.
  Sockets(const std::string& url, std::size_t count);
  ~Sockets();

  void send(std::size_t socket, std::string_view message);
  // Writes what was sent, and returns once something has happened or the time has come.
  void serve(Clock::time_point until, const Hear& hear);

 private:
  struct Loop;
  std::unique_ptr<Loop> loop_;
};

}  // namespace bide::bench
