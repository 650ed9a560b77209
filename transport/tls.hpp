#pragma once

#include <memory>
#include <string>

namespace boost::asio::ssl {
class context;
}

namespace bide::transport {

// What one side of TLS connections has in common. Each speaks TLS 1.2 or newer.
using Tls = std::shared_ptr<boost::asio::ssl::context>;

// From PEM files. Throws InputError.
Tls server_tls(const std::string& certificate_chain, const std::string& private_key);

// Trusts the system's authorities, or those that SSL_CERT_FILE or SSL_CERT_DIR names.
Tls client_tls();

// Trusts anyone. It is for asking our own process whether it is alive, which tells no secret.
Tls unchecked_client_tls();

}  // namespace bide::transport
