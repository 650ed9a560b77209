#include "bide/client/client.hpp"

#include <deque>
#include <exception>
#include <utility>

#include <boost/asio/co_spawn.hpp>
#include <boost/asio/io_context.hpp>

#include "bide/client/connection.hpp"

namespace bide::client {

namespace asio = boost::asio;

struct Client::Loop {
  asio::awaitable<void> run(std::string url, std::string token) {
    co_await connection.open(std::move(url), std::move(token));
    open = true;
    while (true) {
      Received received = co_await connection.receive();
      inbox.push_back(std::move(received));
    }
  }

  asio::io_context context{1};
  Connection connection{context.get_executor()};
  bool open = false;
  std::deque<Received> inbox;
  std::exception_ptr failure;
};

Client::Client(std::string_view url, std::string_view token) : loop_(std::make_unique<Loop>()) {
  asio::co_spawn(loop_->context, loop_->run(std::string{url}, std::string{token}),
                 [&loop = *loop_](std::exception_ptr error) { loop.failure = std::move(error); });
  while (!loop_->open && !loop_->failure) loop_->context.run_one();
  if (!loop_->open) std::rethrow_exception(loop_->failure);
}

Client::Client(Client&& other) noexcept = default;
Client& Client::operator=(Client&& other) noexcept = default;
Client::~Client() = default;

void Client::send(const proto::Request& request, const proto::Ref& ref) {
  loop_->connection.send(request, ref);
  loop_->context.poll();
}

Received Client::next() {
  while (true) {
    if (auto received = next(std::chrono::hours{1})) return *std::move(received);
  }
}

std::optional<Received> Client::next(std::chrono::milliseconds patience) {
  const auto deadline = std::chrono::steady_clock::now() + patience;
  while (loop_->inbox.empty()) {
    if (loop_->failure) std::rethrow_exception(loop_->failure);
    if (loop_->context.poll_one() == 0 && loop_->context.run_one_until(deadline) == 0) {
      return std::nullopt;
    }
  }
  Received received = std::move(loop_->inbox.front());
  loop_->inbox.pop_front();
  return received;
}

}  // namespace bide::client
