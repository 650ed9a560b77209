#pragma once

#include <cstddef>
#include <functional>
#include <list>
#include <string>
#include <string_view>

#include <boost/system/error_code.hpp>

namespace bide::net {

// The frames that a connection has yet to write, gathered so that one system call takes many.
class Outbox {
 public:
  struct Parcel {
    std::string bytes;  // Whole frames.
    std::function<void(boost::system::error_code)> on_written;
  };

  [[nodiscard]] bool empty() const { return parcels_.empty(); }
  [[nodiscard]] std::size_t bytes() const { return bytes_; }

  void push_text(std::string_view message);
  void push(Parcel parcel);
  Parcel pop();
  // Those that someone waits for stay.
  void discard();

 private:
  std::size_t bytes_ = 0;
  std::list<Parcel> parcels_;  // Unlike a deque, it holds no memory while empty.
};

}  // namespace bide::net
