#pragma once

#include <memory>
#include <string>
#include <utility>

#include <boost/asio/any_io_executor.hpp>
#include <boost/asio/awaitable.hpp>

#include "bide/client/received.hpp"
#include "bide/client/url.hpp"

namespace bide::client {

// A connection for programs that run Asio coroutines. Use it from one thread or strand. Destroying
// it drops the connection, and the server then cancels its tickets.
class Connection {
 public:
  explicit Connection(const boost::asio::any_io_executor& executor);
  Connection(const Connection&) = delete;
  Connection& operator=(const Connection&) = delete;
  ~Connection() { close(); }

  // Without a token it is a guest. Throws ConnectionError.
  boost::asio::awaitable<void> open(std::string url = std::string{default_url},
                                    std::string token = "");

  // Never waits: requests are written in order, once the connection is open.
  void send(const proto::Request& request, const proto::Ref& ref = {});

  // Throws ConnectionError once the connection has ended. Await one at a time, and keep one under
  // way: that is when the server's pings are answered.
  boost::asio::awaitable<Received> receive();

  void close() noexcept;

 private:
  class Socket;
  std::shared_ptr<Socket> socket_;
};

}  // namespace bide::client
