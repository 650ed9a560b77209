#pragma once

#include <chrono>
#include <cstddef>
#include <optional>
#include <string_view>
#include <utility>

#include "bide/net/service.hpp"
#include "bide/net/traffic.hpp"

namespace bide::net {

// Turns one connection's messages into requests for the lobby, on the connection's own thread. It
// checks tokens, and refuses what comes too fast.
class Intake {
 public:
  using Clock = std::chrono::steady_clock;

  Intake(const Service& service, lobby::Roles roles) : service_(service), roles_(roles) {}

  // `backlog` is how many requests, from all connections, the lobby has yet to take.
  Asked take(std::string_view message, Clock::time_point now, std::size_t backlog);

  // Counts a message or a ping against the rate. take() does it too.
  std::optional<proto::Error> pace(Clock::time_point now);

  // As of the last message.
  [[nodiscard]] lobby::Roles roles() const { return roles_; }

 private:
  [[nodiscard]] std::optional<proto::Error> check_hello(proto::Hello& hello, Asked& asked);

  const Service& service_;
  lobby::Roles roles_;
  Clock::time_point paid_until_;  // When the messages so far would have come at the allowed rate.
  std::size_t refused_ = 0;       // Since the connection last kept to that rate.
};

}  // namespace bide::net
