#include "bide/net/listener.hpp"

#include <utility>

#include <boost/asio/steady_timer.hpp>
#include <fmt/core.h>
#include <spdlog/spdlog.h>

#include "bide/base/input_error.hpp"
#include "bide/net/http.hpp"
#include "bide/net/task.hpp"

namespace bide::net {
namespace {

namespace asio = boost::asio;
using asio::ip::tcp;
using boost::system::error_code;
using namespace std::chrono_literals;

tcp::acceptor listen(asio::io_context& context, const config::Address& address,
                     bool loopback_only) {
  try {
    const tcp::endpoint endpoint =
        *tcp::resolver{context}.resolve(address.host, std::to_string(address.port)).begin();
    if (loopback_only && !endpoint.address().is_loopback()) {
      throw InputError(fmt::format(
          "--dev gives every connection every role, so it listens only on a loopback address, not "
          "on {}. To admit anyone as a player, set auth.anonymous = true",
          address.str()));
    }
    return {context, endpoint};
  } catch (const boost::system::system_error& error) {
    throw InputError(fmt::format("cannot listen on {}: {}", address.str(), error.code().message()));
  }
}

}  // namespace

Listener::Listener(asio::io_context& context, const config::Address& address, Port port,
                   bool loopback_only)
    : acceptor_(listen(context, address, loopback_only)),
      address_{acceptor_.local_endpoint().address().to_string(), acceptor_.local_endpoint().port()},
      port_(port) {}

asio::awaitable<void> Listener::accept(std::function<IoThread&()> deal) {
  asio::steady_timer pause{acceptor_.get_executor()};
  bool failing = false;
  while (acceptor_.is_open()) {
    IoThread& thread = deal();
    tcp::socket socket{thread.context()};
    error_code error;
    co_await acceptor_.async_accept(socket, into(error));
    const bool was_failing = std::exchange(failing, error.failed());
    if (!failing) {
      std::ignore = socket.set_option(tcp::no_delay{true}, error);
      start_http(std::move(socket), port_, thread);
    } else if (acceptor_.is_open()) {
      // Most likely there are no file descriptors left, and trying again at once would spin.
      if (!was_failing) spdlog::warn("cannot accept connections: {}", error.message());
      pause.expires_after(100ms);
      co_await pause.async_wait(into(error));
    }
  }
}

}  // namespace bide::net
