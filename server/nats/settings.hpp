#pragma once

#include <string>
#include <vector>

namespace bide::nats {

struct Settings {
  std::vector<std::string> servers;  // URLs, with no credentials in them.
  std::string user;
  std::string password;
  std::string token;
  // Paths.
  std::string credentials;
  std::string tls_ca;
  std::string tls_certificate;
  std::string tls_key;
};

}  // namespace bide::nats
