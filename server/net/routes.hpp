#pragma once

#include <string>
#include <string_view>

#include <boost/asio/awaitable.hpp>

#include "bide/net/io_thread.hpp"

namespace bide::net {

inline constexpr std::string_view websocket_path = "/v1/ws";

struct Page {
  unsigned status = 200;
  std::string body;
  std::string_view content_type = "text/plain; charset=utf-8";
};

// What a plain GET of this path answers.
boost::asio::awaitable<Page> get(std::string path, IoThread& thread);

}  // namespace bide::net
