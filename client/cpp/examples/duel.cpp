// Finds an opponent. Start `bide serve --dev`, then run this twice.

#include <iostream>

#include "bide/client/client.hpp"

namespace proto = bide::proto;

int main(int argc, char** argv) try {
  bide::client::Client client{argc > 1 ? argv[1] : bide::client::default_url};
  client.send(proto::Join{.queue = bide::QueueId{"duel"}, .skill = {.rating = 1500}});

  while (true) {
    const bide::client::Received received = client.next();
    if (const auto* matched = received.as<proto::Matched>()) {
      std::cout << "playing in match " << matched->match->id.str() << '\n';
      return 0;
    }
    if (received.as<proto::Queued>() == nullptr) {
      std::cerr << "no match: " << received.json << '\n';
      return 1;
    }
  }
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
