#pragma once

#include <exception>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <thread>
#include <vector>

#include <boost/asio/awaitable.hpp>
#include <boost/asio/executor_work_guard.hpp>
#include <boost/asio/io_context.hpp>
#include <boost/asio/steady_timer.hpp>

#include "bide/config/config.hpp"
#include "bide/journal/journal.hpp"
#include "bide/net/clock.hpp"
#include "bide/net/mailbox.hpp"
#include "bide/net/switchboard.hpp"

namespace bide::net {

// The one thread that touches the lobby. It gives the switchboard a clock and one timer for
// whatever is due next, and lets nothing out that the journal does not have. Any thread may call
// it.
class LobbyThread {
 public:
  struct Outlets {
    std::function<void(std::vector<Delivery>&)> deliver;  // It leaves the list empty.
    std::function<void()> halt;  // The journal has failed, and every connection was told to go.
  };

  // Recovers from the journal, if one is kept. Throws journal::Failure.
  LobbyThread(const config::Config& config, bool keeps_journal, Outlets outlets);
  LobbyThread(const LobbyThread&) = delete;
  LobbyThread& operator=(const LobbyThread&) = delete;
  ~LobbyThread() { join(); }

  void push(Inbound&& inbound) { inbox_.push(std::move(inbound)); }
  [[nodiscard]] std::size_t backlog() const { return inbox_.unread(); }
  boost::asio::awaitable<metrics::Scoreboard> scoreboard();

  // Runs `act` on the lobby's thread, and blocks until it has.
  void visit(const std::function<void(Switchboard&)>& act);

  // If it cannot be done, nothing changes and this says why.
  std::optional<std::string> configure(const lobby::Queues& queues);

  // Returns once every connection's last delivery has been handed over.
  void shut_down();
  void join();
  // After join(). Null unless the journal failed.
  [[nodiscard]] std::exception_ptr failure() const { return failure_; }

 private:
  void open_journal(const journal::Settings& settings);
  void commit();
  void turn(std::vector<Inbound>& batch);
  void deliver_and_rearm();

  boost::asio::io_context context_{1};
  boost::asio::executor_work_guard<boost::asio::io_context::executor_type> work_;
  boost::asio::steady_timer timer_{context_};
  std::optional<Instant> armed_for_;
  Clock clock_{read_clocks()};
  lobby::Lobby lobby_;
  std::unique_ptr<journal::Store> store_;
  std::optional<journal::Journal> journal_;
  std::exception_ptr failure_;
  Switchboard switchboard_;
  Outlets outlets_;
  Mailbox<Inbound> inbox_;
  std::thread thread_;
};

}  // namespace bide::net
