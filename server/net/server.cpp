#include "bide/net/server.hpp"

#include <csignal>
#include <utility>
#include <vector>

#include <boost/asio/signal_set.hpp>
#include <fmt/core.h>
#include <spdlog/spdlog.h>

#include "bide/base/input_error.hpp"
#include "bide/net/http.hpp"
#include "bide/net/io_thread.hpp"
#include "bide/net/regret_thread.hpp"
#include "bide/net/task.hpp"

namespace bide::net {
namespace {

namespace asio = boost::asio;
using asio::ip::tcp;
using boost::system::error_code;
using namespace std::chrono_literals;

lobby::Roles guest_roles(const config::Config& config, bool dev) {
  if (dev) return lobby::Roles::all();
  if (config.auth.anonymous) return {.player = true};
  throw InputError(
      "choose who may connect: pass --dev to give everyone on this machine every role, or set "
      "auth.anonymous = true (BIDE_AUTH_ANONYMOUS=true) to admit anyone as a player");
}

tcp::acceptor listen(asio::io_context& context, const config::Address& address, bool dev) {
  try {
    const tcp::endpoint endpoint =
        *tcp::resolver{context}.resolve(address.host, std::to_string(address.port)).begin();
    if (dev && !endpoint.address().is_loopback()) {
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

// The thread that calls run() accepts connections and deals them out to the I/O threads.
class Server::Parts {
 public:
  Parts(const config::Config& config, bool dev)
      : service_{config.limits, guest_roles(config, dev)},
        acceptor_(listen(context_, config.server.listen, dev)),
        endpoint_(acceptor_.local_endpoint()),
        lobby_(
            config,
            [this](Delivery delivery) { threads_[delivery.to.thread]->push(std::move(delivery)); }),
        regret_(config, lobby_) {
    for (std::uint32_t i = 0; i < config.server.io_threads; ++i) {
      threads_.push_back(std::make_unique<IoThread>(i, service_, lobby_));
    }
  }

  [[nodiscard]] config::Address address() const {
    return {endpoint_.address().to_string(), endpoint_.port()};
  }

  void run() {
    signals_.async_wait([this](error_code cancelled, int number) {
      if (!cancelled) spdlog::info("stopping on {}", number == SIGINT ? "SIGINT" : "SIGTERM");
      service_.ready = false;
      acceptor_.close();
    });
    start(context_, [this] { return accept(); });
    context_.run();

    lobby_.shut_down();
    for (const auto& thread : threads_) thread->finish();
    for (const auto& thread : threads_) thread->join();
    regret_.stop();
    lobby_.join();
    spdlog::info("stopped");
  }

  void stop() {
    asio::post(context_, [this] { signals_.cancel(); });
  }

 private:
  asio::awaitable<void> accept() {
    asio::steady_timer pause{context_};
    bool failing = false;
    for (std::size_t turn = 0; acceptor_.is_open(); ++turn) {
      IoThread& thread = *threads_[turn % threads_.size()];
      tcp::socket socket{thread.context()};
      error_code error;
      co_await acceptor_.async_accept(socket, into(error));
      const bool was_failing = std::exchange(failing, error.failed());
      if (!failing) {
        std::ignore = socket.set_option(tcp::no_delay{true}, error);
        start_http(std::move(socket), thread);
      } else if (acceptor_.is_open()) {
        // Most likely there are no file descriptors left, and trying again at once would spin.
        if (!was_failing) spdlog::warn("cannot accept connections: {}", error.message());
        pause.expires_after(100ms);
        co_await pause.async_wait(into(error));
      }
    }
  }

  Service service_;
  asio::io_context context_{1};
  asio::signal_set signals_{context_, SIGINT, SIGTERM};
  tcp::acceptor acceptor_;
  tcp::endpoint endpoint_;
  LobbyThread lobby_;
  std::vector<std::unique_ptr<IoThread>> threads_;
  RegretThread regret_;
};

Server::Server(const config::Config& config, bool dev)
    : parts_(std::make_unique<Parts>(config, dev)) {}

Server::~Server() = default;

config::Address Server::address() const { return parts_->address(); }
void Server::run() { parts_->run(); }
void Server::stop() { parts_->stop(); }

}  // namespace bide::net
