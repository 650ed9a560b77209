#include "bide/client/connection.hpp"

#include <algorithm>
#include <chrono>
#include <deque>
#include <tuple>

#include <boost/asio/co_spawn.hpp>
#include <boost/asio/connect.hpp>
#include <boost/asio/detached.hpp>
#include <boost/asio/ip/tcp.hpp>
#include <boost/asio/redirect_error.hpp>
#include <boost/asio/use_awaitable.hpp>
#include <boost/beast/websocket/stream.hpp>
#include <fmt/core.h>

#include "bide/base/text.hpp"
#include "bide/proto/codec.hpp"
#include "bide/transport/stream.hpp"

namespace bide::client {

namespace asio = boost::asio;
namespace beast = boost::beast;
namespace websocket = beast::websocket;
using asio::use_awaitable;
using namespace std::chrono_literals;

// Shared with the coroutines under way, which may outlive the Connection by a turn of the loop.
class Connection::Socket : public std::enable_shared_from_this<Socket> {
 public:
  explicit Socket(const asio::any_io_executor& executor)
      : stream_(asio::ip::tcp::socket{executor}) {}

  asio::awaitable<void> open(std::string text, std::string token) {
    const auto self = shared_from_this();
    const Url url = Url::parse(text);
    if (std::ranges::any_of(token, [](char c) { return c <= ' ' || c > '~'; })) {
      throw ConnectionError("a token has only printable ASCII, and no spaces");
    }
    websocket::response_type response;
    try {
      co_await connect(url);
      stream_.set_option(websocket::stream_base::timeout{patience, 6 * patience, true});
      stream_.set_option(
          websocket::stream_base::decorator([token](websocket::request_type& request) {
            if (!token.empty()) request.set(beast::http::field::authorization, "Bearer " + token);
          }));
      stream_.read_message_max(0);  // A backend's status lists all its tickets.
      co_await stream_.async_handshake(response, url.authority, url.path, use_awaitable);
    } catch (const boost::system::system_error& error) {
      const std::string_view body = response.body();
      const std::string why = body.empty()
                                  ? error.code().message()
                                  : printable(truncate(body.substr(0, body.find('\n')), 200));
      throw ConnectionError(fmt::format("cannot connect to {}: {}", printable(text), why));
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
    std::ignore = beast::get_lowest_layer(stream_).close(ignored);
  }

 private:
  static constexpr auto patience = 10s;

  asio::awaitable<void> connect(Url url) {
    transport::Stream& below = stream_.next_layer();
    asio::ip::tcp::resolver resolver{stream_.get_executor()};
    const auto endpoints = co_await resolver.async_resolve(url.host, url.port, use_awaitable);
    const auto deadline = below.deadline(patience);
    beast::error_code error;
    co_await asio::async_connect(below.next_layer(), endpoints,
                                 asio::redirect_error(use_awaitable, error));
    if (!error && url.secure) error = co_await below.connect_tls(transport::client_tls(), url.host);
    if (deadline.expiry() <= std::chrono::steady_clock::now()) error = asio::error::timed_out;
    if (error) throw boost::system::system_error(error);
    below.next_layer().set_option(asio::ip::tcp::no_delay{true});
  }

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

  websocket::stream<transport::Stream, false> stream_;
  std::deque<std::string> outbox_;
  bool writing_ = false;
};

Connection::Connection(const asio::any_io_executor& executor)
    : socket_(std::make_shared<Socket>(executor)) {}

asio::awaitable<void> Connection::open(std::string url, std::string token) {
  return socket_->open(std::move(url), std::move(token));
}

void Connection::send(const proto::Request& request, const proto::Ref& ref) {
  socket_->send(proto::encode(request, ref));
}

asio::awaitable<Received> Connection::receive() { return socket_->receive(); }

void Connection::close() noexcept { socket_->close(); }

}  // namespace bide::client
