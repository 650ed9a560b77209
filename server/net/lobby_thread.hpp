#pragma once

#include <chrono>
#include <functional>
#include <optional>
#include <thread>
#include <vector>

#include <boost/asio/awaitable.hpp>
#include <boost/asio/executor_work_guard.hpp>
#include <boost/asio/io_context.hpp>
#include <boost/asio/steady_timer.hpp>

#include "bide/config/config.hpp"
#include "bide/net/gate.hpp"
#include "bide/net/mailbox.hpp"
#include "bide/net/switchboard.hpp"

namespace bide::net {

// Unix time as it stood at the start, carried on by the steady clock, so that a step of the wall
// clock changes no one's wait.
class Clock {
 public:
  // Never the same instant twice: a batch cannot arrive at an instant that is already decided.
  Instant now();
  [[nodiscard]] std::chrono::steady_clock::time_point when(Instant instant) const;

 private:
  std::chrono::steady_clock::time_point started_ = std::chrono::steady_clock::now();
  Instant origin_ = wall_time();
  Instant last_ = origin_;
};

// The one thread that touches the lobby. It gives the switchboard a clock, and one timer for
// whatever is due next. Any thread may call it.
class LobbyThread {
 public:
  LobbyThread(const config::Config& config, std::function<void(Delivery)> deliver);
  LobbyThread(const LobbyThread&) = delete;
  LobbyThread& operator=(const LobbyThread&) = delete;
  ~LobbyThread() { join(); }

  void push(Inbound inbound) { inbox_.push(std::move(inbound)); }
  [[nodiscard]] std::size_t backlog() const { return inbox_.unread(); }
  boost::asio::awaitable<metrics::Scoreboard> scoreboard();

  // Runs `act` on the lobby's thread, and blocks until it has.
  void visit(const std::function<void(Switchboard&)>& act);

  // Returns once every connection's last delivery has been handed over.
  void shut_down();
  void join();

 private:
  void turn(std::vector<Inbound>& batch);
  void deliver_and_rearm();

  boost::asio::io_context context_{1};
  boost::asio::executor_work_guard<boost::asio::io_context::executor_type> work_;
  boost::asio::steady_timer timer_{context_};
  std::optional<Instant> armed_for_;
  Clock clock_;
  Switchboard switchboard_;
  std::function<void(Delivery)> deliver_;
  Mailbox<Inbound> inbox_;
  std::thread thread_;
};

}  // namespace bide::net
