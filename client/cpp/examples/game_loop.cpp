// Finds an opponent between frames. Start `bide serve --dev`, then run this twice.

#include <chrono>
#include <iostream>
#include <thread>

#include "bide/client/client.hpp"

namespace proto = bide::proto;

namespace {

void draw_frame() { std::this_thread::sleep_for(std::chrono::milliseconds{16}); }

int fail(const std::string& reason) {
  std::cerr << "no match: " << reason << '\n';
  return 1;
}

}  // namespace

int main(int argc, char** argv) {
  bide::client::Options options;
  if (argc > 1) options.url = argv[1];

  bide::client::Client client{options};
  client.join({.queue = bide::QueueId{"duel"}, .skill = {.rating = 1500}});

  while (true) {
    while (const auto update = client.poll()) {
      if (const auto* proposed = update->as<proto::Proposed>()) {
        client.send(proto::Accept{{.match = proposed->match}});
      }
      if (const auto* matched = update->as<proto::Matched>()) {
        std::cout << "playing in match " << matched->match->id.str() << '\n';
        return 0;
      }
      if (update->as<proto::Cancelled>() || update->as<proto::Expired>()) return fail("it ended");
      if (const auto* error = update->as<proto::Error>()) return fail(error->message);
      if (const auto* closed = update->as<bide::client::Closed>()) return fail(closed->reason);
    }
    draw_frame();
  }
}
