#include <cstdio>
#include <tuple>

#include <fmt/core.h>

#include "bide/client/client.hpp"
#include "bide/client_cli/commands.hpp"
#include "bide/client_cli/describe.hpp"

namespace bide::client {
namespace {

Received print_next(Client& client, const Common& common) {
  Received received = client.next();
  const bool complaint = !common.json && received.as<proto::Error>() != nullptr;
  fmt::print(complaint ? stderr : stdout, "{}",
             common.json ? received.json + '\n' : describe(received.message));
  std::ignore = std::fflush(stdout);
  return received;
}

}  // namespace

bool join(const Common& common, const proto::Join& request) {
  Client client{common.url};
  client.send(request);
  while (true) {
    const Received received = print_next(client, common);
    if (received.as<proto::Queued>() == nullptr) return received.as<proto::Matched>() != nullptr;
  }
}

bool watch(const Common& common, const proto::Subscribe& request, std::size_t count) {
  Client client{common.url};
  client.send(request);
  for (std::size_t seen = 0; count == 0 || seen < count;) {
    const Received received = print_next(client, common);
    if (received.as<proto::Error>() != nullptr) return false;
    if (received.envelope.topic) ++seen;
  }
  return true;
}

}  // namespace bide::client
