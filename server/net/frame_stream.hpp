#pragma once

#include <cstddef>
#include <functional>
#include <utility>

#include <boost/asio/compose.hpp>
#include <boost/beast/core/buffers_prefix.hpp>

#include "bide/net/relabeller.hpp"
#include "bide/transport/stream.hpp"

namespace bide::net {

// The layer between Beast's WebSocket and the socket, through which every frame passes.
class FrameStream {
 public:
  using executor_type = transport::Stream::executor_type;

  // `on_teardown` is called when the WebSocket is over, and only the socket is left to close.
  FrameStream(transport::Stream stream, std::function<void()> on_teardown)
      : stream_(std::move(stream)), on_teardown_(std::move(on_teardown)) {}

  executor_type get_executor() { return stream_.get_executor(); }
  transport::Stream& next_layer() { return stream_; }

  template <class Buffers, class Token>
  auto async_read_some(const Buffers& buffers, Token&& token) {
    using boost::system::error_code;
    const boost::asio::mutable_buffer into = boost::beast::buffers_front(buffers);
    auto steps = [this, into, started = false](auto& self, error_code error = {},
                                               std::size_t size = 0) mutable {
      if (!std::exchange(started, true)) {
        stream_.async_read_some(boost::asio::mutable_buffer{into}, std::move(self));
        return;
      }
      relabel_({static_cast<unsigned char*>(into.data()), size});
      self.complete(error, size);
    };
    return boost::asio::async_compose<Token, void(error_code, std::size_t)>(steps, token, stream_);
  }

  template <class Buffers, class Token>
  auto async_write_some(const Buffers& buffers, Token&& token) {
    return stream_.async_write_some(buffers, std::forward<Token>(token));
  }

  template <class Handler>
  friend void async_teardown(boost::beast::role_type role, FrameStream& stream, Handler&& handler) {
    stream.on_teardown_();
    async_teardown(role, stream.stream_, std::forward<Handler>(handler));
  }

 private:
  transport::Stream stream_;
  std::function<void()> on_teardown_;
  Relabeller relabel_;
};

}  // namespace bide::net
