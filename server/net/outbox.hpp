#pragma once

#include <cstddef>
#include <list>
#include <string>
#include <utility>

namespace bide::net {

// The messages that a connection has yet to write, up to a number of bytes.
class Outbox {
 public:
  explicit Outbox(std::size_t capacity) : capacity_(capacity) {}

  // Full means that the limit has been reached already, so a single message of any size fits.
  [[nodiscard]] bool full() const { return bytes_ >= capacity_; }
  [[nodiscard]] bool empty() const { return messages_.empty(); }
  [[nodiscard]] std::size_t capacity() const { return capacity_; }

  void resize(std::size_t capacity) { capacity_ = capacity; }
  void push(std::string message) { bytes_ += messages_.emplace_back(std::move(message)).size(); }

  std::string pop() {
    std::string message = std::move(messages_.front());
    messages_.pop_front();
    bytes_ -= message.size();
    return message;
  }

  void clear() { *this = Outbox{capacity_}; }

 private:
  std::size_t capacity_;
  std::size_t bytes_ = 0;
  std::list<std::string> messages_;  // Unlike a deque, it holds no memory while empty.
};

}  // namespace bide::net
