// Offers itself to a fleet, and runs the games that it is given. It takes a URL and a token.

#include <chrono>
#include <iostream>

#include "bide/client/client.hpp"

namespace proto = bide::proto;

int main(int argc, char** argv) {
  bide::client::Options options;
  if (argc > 1) options.url = argv[1];
  if (argc > 2) options.token = argv[2];

  bide::client::Client client{options};
  client.send(proto::Offer{.server = bide::ServerId{"eu-1"}, .address = "10.0.0.7:7777"});

  while (true) {
    const auto update = client.next(std::chrono::seconds{1});
    if (!update) continue;
    if (const auto* run = update->as<proto::Run>()) {
      std::cout << "running match " << run->match.str() << '\n' << std::flush;
      client.send(proto::Release{.server = run->server});
    }
    if (update->as<proto::Withdrawn>()) return 0;
    if (update->as<proto::Error>() || update->as<bide::client::Closed>()) return 1;
  }
}
