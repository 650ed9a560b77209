// Finds an opponent. Start `bide serve --dev`, then run this twice.

#include <exception>
#include <iostream>
#include <utility>

#include <boost/asio/co_spawn.hpp>
#include <boost/asio/io_context.hpp>

#include "bide/client/async_client.hpp"

namespace {

boost::asio::awaitable<void> play(bide::client::Options options) {
  auto client = co_await bide::client::connect(options);
  const bide::proto::Join join{.queue = bide::QueueId{"duel"}, .skill = {.rating = 1500}};
  const bide::proto::Matched matched = co_await client.match(join);
  std::cout << "playing in match " << matched.match->id.str() << '\n';
}

}  // namespace

int main(int argc, char** argv) try {
  bide::client::Options options;
  if (argc > 1) options.url = argv[1];

  boost::asio::io_context context;
  boost::asio::co_spawn(context, play(options), [](const std::exception_ptr& error) {
    if (error) std::rethrow_exception(error);
  });
  context.run();
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
