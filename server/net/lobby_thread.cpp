#include "bide/net/lobby_thread.hpp"

#include <algorithm>
#include <future>
#include <utility>

#include <boost/asio/co_spawn.hpp>
#include <boost/asio/use_awaitable.hpp>
#include <fmt/core.h>

namespace bide::net {
namespace {

namespace asio = boost::asio;
using std::chrono::steady_clock;

// The millisecond of the start, which no other run on this machine shares.
std::string id_prefix(Instant start) {
  return fmt::format("{:x}-", start.time_since_epoch() / std::chrono::milliseconds{1});
}

}  // namespace

Instant Clock::now() {
  const Instant reading = origin_ + duration_cast<Duration>(steady_clock::now() - started_);
  return last_ = std::max(reading, last_ + Duration{1});
}

steady_clock::time_point Clock::when(Instant instant) const {
  // The steady clock counts nanoseconds, which the farthest instants would overflow.
  return started_ + (std::min(instant, last_ + std::chrono::hours{24}) - origin_);
}

LobbyThread::LobbyThread(const config::Config& config, std::function<void(Delivery)> deliver)
    : work_(context_.get_executor()),
      switchboard_(config.queues, config.limits, id_prefix(clock_.now())),
      deliver_(std::move(deliver)),
      inbox_(context_, [this](std::vector<Inbound>& batch) { turn(batch); }),
      thread_([this] { context_.run(); }) {}

asio::awaitable<metrics::Scoreboard> LobbyThread::scoreboard() {
  const auto copy = [this]() -> asio::awaitable<metrics::Scoreboard> {
    co_return switchboard_.scoreboard(clock_.now());
  };
  return asio::co_spawn(context_, copy, asio::use_awaitable);
}

void LobbyThread::visit(const std::function<void(Switchboard&)>& act) {
  std::promise<void> promise;
  const std::future<void> done = promise.get_future();
  asio::post(context_, [this, &act, promise = std::move(promise)]() mutable {
    act(switchboard_);
    deliver_and_rearm();
    promise.set_value();
  });
  done.wait();
}

void LobbyThread::shut_down() {
  visit([this](Switchboard& switchboard) { switchboard.shut_down(clock_.now()); });
}

void LobbyThread::join() {
  if (!thread_.joinable()) return;
  asio::post(context_, [this] {
    timer_.cancel();
    work_.reset();
  });
  thread_.join();
}

void LobbyThread::turn(std::vector<Inbound>& batch) {
  const Instant now = clock_.now();
  for (Inbound& inbound : batch) switchboard_.receive(now, std::move(inbound));
  switchboard_.advance(now);
  deliver_and_rearm();
}

void LobbyThread::deliver_and_rearm() {
  for (Delivery& delivery : switchboard_.deliveries()) deliver_(std::move(delivery));
  switchboard_.deliveries().clear();

  // A timer that is set too early does no harm: it finds nothing due and sets itself again.
  const auto wake = switchboard_.next_wake();
  if (!wake || (armed_for_ && *armed_for_ <= *wake) || !work_.owns_work()) return;
  armed_for_ = wake;
  timer_.expires_at(clock_.when(*wake));
  timer_.async_wait([this](boost::system::error_code cancelled) {
    if (cancelled) return;
    armed_for_.reset();
    std::vector<Inbound> nothing;
    turn(nothing);
  });
}

}  // namespace bide::net
