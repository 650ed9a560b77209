#pragma once

#include <boost/asio/ip/tcp.hpp>
#include <boost/beast/http/message.hpp>
#include <boost/beast/http/string_body.hpp>

#include "bide/net/io_thread.hpp"

namespace bide::net {

using HttpRequest = boost::beast::http::request<boost::beast::http::string_body>;

// Answers a request to upgrade, and carries the protocol until the connection ends.
void start_websocket(boost::asio::ip::tcp::socket socket, HttpRequest upgrade, IoThread& thread);

}  // namespace bide::net
