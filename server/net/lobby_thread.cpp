#include "bide/net/lobby_thread.hpp"

#include <future>
#include <utility>

#include <boost/asio/co_spawn.hpp>
#include <boost/asio/use_awaitable.hpp>
#include <fmt/core.h>
#include <spdlog/spdlog.h>

#include "bide/base/text.hpp"

namespace bide::net {
namespace {

namespace asio = boost::asio;

// A commit and a waking of the I/O threads cost as much as several tickets. So under load the lobby
// lets requests gather for this long, while after a pause it answers at once.
constexpr Duration shortest_turn = std::chrono::microseconds{700};

bool is_farewell(const Delivery& delivery) {
  const auto* error = std::get_if<proto::Error>(&delivery.message);
  return error != nullptr && error->fatal;
}

// The millisecond of the start, which no other run on this machine shares.
std::string id_prefix(Instant start, std::string_view tag) {
  return fmt::format("{:x}{}-", start.time_since_epoch() / std::chrono::milliseconds{1}, tag);
}

}  // namespace

LobbyThread::LobbyThread(const lobby::Queues& queues, const Limits& limits,
                         std::unique_ptr<journal::Store> store, std::string_view id_tag,
                         Outlets outlets, journal::Recovery head_start)
    : work_(context_.get_executor()),
      lobby_(queues, limits, id_prefix(clock_.now(), id_tag)),
      store_(std::move(store)),
      switchboard_(lobby_, limits),
      outlets_(std::move(outlets)),
      inbox_(context_, [this](std::vector<Inbound>& batch) { turn(batch); }) {
  if (store_) open_journal(std::move(head_start));
  deliver_and_rearm();
  thread_ = std::thread{[this] { context_.run(); }};
}

void LobbyThread::open_journal(journal::Recovery head_start) {
  const journal::Journal& journal =
      journal_.emplace(*store_, lobby_, read_clocks, journal::Pace{}, std::move(head_start));
  clock_ = Clock{journal.epoch().clocks};
  first_batch_ = journal.last_batch();
  decided_until_ = journal.epoch().clocks.wall - Duration{1};

  const auto& [tickets, servers, homeless] = journal.restored();
  spdlog::info("the journal {} has open tickets: {}, and servers: {}", store_->name(), tickets,
               servers);
  if (journal.epoch().step != Duration{0}) {
    spdlog::warn("the wall clock has stepped by {} s, and stored times were moved with it",
                 to_seconds(journal.epoch().step));
  }
  for (const auto& [queue, count] : homeless) {
    spdlog::warn("the queue {} is gone, or has changed too much. Tickets and servers ended: {}",
                 quote(queue.str()), count);
  }
}

std::optional<std::string> LobbyThread::configure(const lobby::Queues& queues) {
  std::optional<std::string> objection;
  visit([&](Switchboard& switchboard) { objection = switchboard.configure(clock_.now(), queues); });
  return objection;
}

asio::awaitable<metrics::Scoreboard> LobbyThread::scoreboard() {
  const auto copy = [this]() -> asio::awaitable<metrics::Scoreboard> {
    co_return switchboard_.scoreboard(clock_.now());
  };
  return asio::co_spawn(context_, copy, asio::use_awaitable);
}

void LobbyThread::show_scoreboard(std::function<void(const metrics::Scoreboard&)> look) {
  asio::post(context_,
             [this, look = std::move(look)] { look(switchboard_.scoreboard(clock_.now())); });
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
  visit([this](Switchboard& switchboard) {
    switchboard.shut_down(clock_.now(), journal_.has_value());
  });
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
  decided_until_ = now;
  deliver_and_rearm();
  std::this_thread::sleep_until(clock_.when(now + shortest_turn));
}

// The lobby cannot take back what the journal refused, so it falls silent.
void LobbyThread::commit() {
  if (!journal_ || has_failed_) return;
  try {
    if (switchboard_.deliveries().empty()) {
      journal_->commit(clock_.now());
    } else {
      journal_->vouch(clock_.now());
    }
  } catch (const journal::Failure& failure) {
    has_failed_ = true;
    switchboard_.shut_down(clock_.now(), true);
    outlets_.fail(failure);
  }
}

void LobbyThread::deliver_and_rearm() {
  commit();
  std::vector<Delivery>& deliveries = switchboard_.deliveries();
  if (has_failed_) std::erase_if(deliveries, std::not_fn(is_farewell));
  if (!deliveries.empty()) outlets_.deliver(deliveries, decided_until_);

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
