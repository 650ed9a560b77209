#include "bide/net/probe.hpp"

#include <chrono>
#include <string>

#include <boost/asio/ip/tcp.hpp>
#include <fmt/core.h>

#include "bide/base/input_error.hpp"
#include "bide/base/text.hpp"

namespace bide::net {

void probe_health(config::Address listen) {
  if (listen.host == "0.0.0.0") listen.host = "127.0.0.1";
  if (listen.host == "::") listen.host = "::1";

  boost::asio::ip::tcp::iostream stream;
  stream.expires_after(std::chrono::seconds{3});
  stream.connect(listen.host, std::to_string(listen.port));
  stream << "GET /healthz HTTP/1.0\r\nHost: " << listen.str() << "\r\n\r\n" << std::flush;
  std::string status;
  std::getline(stream, status);
  if (!status.starts_with("HTTP/1.0 200 ")) {
    throw InputError(fmt::format("no healthy server at {}: {}", listen.str(),
                                 status.empty() ? stream.error().message() : quote(trim(status))));
  }
}

}  // namespace bide::net
