#include "bide/client/connection.hpp"

#include <chrono>
#include <deque>
#include <tuple>

#include <boost/asio/co_spawn.hpp>
#include <boost/asio/detached.hpp>
#include <boost/asio/ip/tcp.hpp>
#include <boost/asio/redirect_error.hpp>
#include <boost/asio/use_awaitable.hpp>
#include <boost/beast/core/tcp_stream.hpp>
#include <boost/beast/websocket/stream.hpp>
#include <fmt/core.h>

#include "bide/base/text.hpp"
#include "bide/proto/codec.hpp"

namespace bide::client {

namespace asio = boost::asio;
namespace beast = boost::beast;
namespace websocket = beast::websocket;
using asio::use_awaitable;
using namespace std::chrono_literals;

// Shared with the coroutines under way, which may outlive the Connection by a turn of the loop.
class Connection::Socket : public std::enable_shared_from_this<Socket> {
 public:
  explicit Socket(const asio::any_io_executor& executor) : stream_(executor) {}

  asio::awaitable<void> open(std::string text) {
    const auto self = shared_from_this();
    const Url url = Url::parse(text);
    try {
      asio::ip::tcp::resolver resolver{stream_.get_executor()};
      const auto endpoints = co_await resolver.async_resolve(url.host, url.port, use_awaitable);
      beast::tcp_stream& tcp = stream_.next_layer();
      tcp.expires_after(patience);
      co_await tcp.async_connect(endpoints, use_awaitable);
      tcp.expires_never();
      tcp.socket().set_option(asio::ip::tcp::no_delay{true});

      stream_.set_option(websocket::stream_base::timeout{patience, 6 * patience, true});
      stream_.read_message_max(0);  // A backend's status lists all its tickets.
      co_await stream_.async_handshake(url.authority, url.path, use_awaitable);
    } catch (const boost::system::system_error& error) {
      throw ConnectionError(
          fmt::format("cannot connect to {}: {}", printable(text), error.code().message()));
    }
    start_writing();
  }

  void send(std::string json) {
    outbox_.push_back(std::move(json));
    start_writing();
  }

  asio::awaitable<Received> receive() {
    const auto self = shared_from_this();
    while (true) {
      std::string json;
      auto buffer = asio::dynamic_buffer(json);
      beast::error_code error;
      co_await stream_.async_read(buffer, asio::redirect_error(use_awaitable, error));
      if (error) {
        const auto& reason = stream_.reason().reason;
        throw ConnectionError("the connection has ended: " +
                              (reason.empty() ? error.message() : printable(reason.c_str())));
      }
      if (auto decoded = proto::decode_message(json)) {
        co_return Received{std::move(decoded->message), std::move(decoded->envelope),
                           std::move(json)};
      }
    }
  }

  void close() noexcept {
    beast::error_code ignored;
    std::ignore = stream_.next_layer().socket().close(ignored);
  }

 private:
  static constexpr auto patience = 10s;

  void start_writing() {
    if (!stream_.is_open() || outbox_.empty() || std::exchange(writing_, true)) return;
    asio::co_spawn(
        stream_.get_executor(), [self = shared_from_this()] { return self->write(); },
        asio::detached);
  }

  // A write that fails needs no report of its own: receive() fails too, and with the reason.
  asio::awaitable<void> write() {
    for (; !outbox_.empty(); outbox_.pop_front()) {
      co_await stream_.async_write(asio::buffer(outbox_.front()), use_awaitable);
    }
    writing_ = false;
  }

  websocket::stream<beast::tcp_stream, false> stream_;
  std::deque<std::string> outbox_;
  bool writing_ = false;
};

Connection::Connection(const asio::any_io_executor& executor)
    : socket_(std::make_shared<Socket>(executor)) {}

asio::awaitable<void> Connection::open(std::string url) { return socket_->open(std::move(url)); }

void Connection::send(const proto::Request& request, const proto::Ref& ref) {
  socket_->send(proto::encode(request, ref));
}

asio::awaitable<Received> Connection::receive() { return socket_->receive(); }

void Connection::close() noexcept { socket_->close(); }

}  // namespace bide::client
