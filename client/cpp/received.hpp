#pragma once

#include <stdexcept>
#include <string>
#include <variant>

#include "bide/proto/messages.hpp"

namespace bide::client {

struct Received {
  proto::Message message;
  proto::Envelope envelope;
  std::string json;  // As it came, with any fields that this release does not know.

  // Null if the message is of another type.
  template <class Type>
  [[nodiscard]] const Type* as() const {
    return std::get_if<Type>(&message);
  }
};

// The connection could not be made, or has ended. The text gives the server's reason, if any.
class ConnectionError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace bide::client
