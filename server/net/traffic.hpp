#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <variant>

#include "bide/lobby/command.hpp"
#include "bide/proto/codec.hpp"

// What passes between the I/O threads and the lobby's.
namespace bide::net {

struct ConnectionId {
  std::uint32_t thread = 0;
  std::uint64_t number = 0;

  auto operator<=>(const ConnectionId&) const = default;
};

struct Opened {
  lobby::Roles roles;
  std::string resume_key;
};

struct Closed {
  std::optional<proto::ErrorCode> fault;  // If the I/O thread itself hung up.
};

// A request that could not be read comes too, so that its error keeps its place among the replies.
struct Inbound {
  ConnectionId from;
  std::variant<Opened, proto::DecodedRequest, Closed> what;
};

struct Delivery {
  ConnectionId to;
  proto::Message message;
  proto::Envelope envelope;
  bool is_reply = false;
};

}  // namespace bide::net
