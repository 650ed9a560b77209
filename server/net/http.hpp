#pragma once

#include <boost/asio/ip/tcp.hpp>

#include "bide/net/io_thread.hpp"

namespace bide::net {

// Serves a new connection on its thread, as HTTP until it asks to become a WebSocket.
void start_http(boost::asio::ip::tcp::socket socket, IoThread& thread);

}  // namespace bide::net
