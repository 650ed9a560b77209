#include "bide/net/http.hpp"

#include <utility>

#include <boost/beast/core/flat_buffer.hpp>
#include <boost/beast/core/tcp_stream.hpp>
#include <boost/beast/http/read.hpp>
#include <boost/beast/http/write.hpp>
#include <boost/beast/websocket/rfc6455.hpp>

#include "bide/net/routes.hpp"
#include "bide/net/task.hpp"
#include "bide/net/websocket.hpp"

namespace bide::net {
namespace {

namespace asio = boost::asio;
namespace beast = boost::beast;
namespace http = beast::http;

std::string path_of(const HttpRequest& request) {
  return request.target().substr(0, request.target().find('?'));
}

bool is_bad_syntax(beast::error_code error) {
  return error.category() == make_error_code(http::error::bad_method).category() &&
         error != http::error::end_of_stream && error != http::error::partial_message;
}

http::response<http::string_body> respond(const HttpRequest& request, Page page, bool keep_alive) {
  http::response<http::string_body> response;
  response.version(request.version());
  response.result(page.status);
  response.set(http::field::server, "bide");
  response.set(http::field::content_type, page.content_type);
  response.set(http::field::cache_control, "no-store");
  response.set("X-Content-Type-Options", "nosniff");
  if (response.result() == http::status::method_not_allowed) {
    response.set(http::field::allow, "GET, HEAD");
  }
  response.keep_alive(keep_alive);
  response.content_length(page.body.size());
  if (request.method() != http::verb::head) response.body() = std::move(page.body);
  return response;
}

asio::awaitable<void> serve(asio::ip::tcp::socket socket, IoThread* thread) {
  const Limits& limits = thread->service().limits;
  beast::tcp_stream stream{std::move(socket)};
  beast::flat_buffer buffer;

  for (bool keep_alive = true; keep_alive;) {
    http::request_parser<http::string_body> parser;
    parser.body_limit(limits.message_bytes);
    beast::error_code error;
    stream.expires_after(limits.handshake);
    co_await http::async_read(stream, buffer, parser, into(error));
    if (error && !is_bad_syntax(error)) co_return;
    HttpRequest request = parser.release();
    keep_alive = !error && request.keep_alive();

    Page page;
    if (error) {
      page = {400, "This is not a request in plain HTTP: " + error.message() + ".\n"};
    } else if (request.method() != http::verb::get && request.method() != http::verb::head) {
      page = {405, "Only GET and HEAD are served.\n"};
    } else if (path_of(request) != websocket_path || !beast::websocket::is_upgrade(request)) {
      page = co_await get(path_of(request), *thread);
    } else if (buffer.size() > 0) {
      page = {400, "Wait for the answer to the handshake before sending frames.\n"};
      keep_alive = false;
    } else {
      start_websocket(stream.release_socket(), std::move(request), *thread);
      co_return;
    }

    auto response = respond(request, std::move(page), keep_alive);
    stream.expires_after(limits.handshake);
    co_await http::async_write(stream, response, into(error));
    if (error) co_return;
  }
}

}  // namespace

void start_http(asio::ip::tcp::socket socket, IoThread& thread) {
  start(thread.context(), [socket = std::move(socket), &thread]() mutable {
    return serve(std::move(socket), &thread);
  });
}

}  // namespace bide::net
