#include "bide/config/access.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "bide/base/text.hpp"

namespace bide::config {
namespace {

constexpr std::size_t safe_secret_bytes = 32;  // RFC 7518, section 3.2.

// As a browser sends it: in lower case, with no path and no default port.
void spell_as_sent(const Section& section, std::string& origin) {
  origin = lower_case(origin);
  if (origin.ends_with('/')) origin.pop_back();
  const std::string_view implied = origin.starts_with("https://") ? ":443" : ":80";
  if (origin.ends_with(implied)) origin.resize(origin.size() - implied.size());
  const std::size_t scheme = origin.find("://");
  if (origin != "null" && (scheme == std::string::npos ||
                           origin.find_first_of("/*", scheme + 3) != std::string::npos)) {
    section.fail("origins", fmt::format("takes whole origins, such as https://play.example.com, "
                                        "not {}",
                                        quote(origin)));
  }
}

void read_auth(Section section, const std::filesystem::path& folder, Config& config) {
  Config::Auth& auth = config.auth;
  section.read("anonymous", auth.anonymous);
  section.read_secret("secret", auth.secret);
  section.read("other_secrets", auth.other_secrets);
  section.read("public_keys", auth.public_keys);
  section.read("issuer", auth.issuer);
  section.read("audience", auth.audience);
  section.read("leeway_s", auth.leeway, {0, 3600});
  section.read("origins", auth.origins);
  section.refuse_unknown_keys();

  for (std::string& path : auth.public_keys) {
    path = section.locate("public_keys", folder, path);
  }
  for (std::string& origin : auth.origins) spell_as_sent(section, origin);
  const auto is_short = [](const std::string& secret) {
    return !secret.empty() && secret.size() < safe_secret_bytes;
  };
  if (is_short(auth.secret) || std::ranges::any_of(auth.other_secrets, is_short)) {
    config.warnings.push_back(
        fmt::format("a secret of under {} bytes can be guessed from any one token. Make one with: "
                    "openssl rand -hex 32",
                    safe_secret_bytes));
  }
}

void read_tls(Section section, const std::filesystem::path& folder, Config::Tls& tls) {
  section.read("certificate", tls.certificate);
  section.read("key", tls.key);
  section.refuse_unknown_keys();
  if (tls.key.empty() && !tls.certificate.empty()) section.fail("certificate", "needs tls.key");
  if (tls.certificate.empty() && !tls.key.empty()) section.fail("key", "needs tls.certificate");
  tls.certificate = section.locate("certificate", folder, tls.certificate);
  tls.key = section.locate("key", folder, tls.key);
}

}  // namespace

void read_access(Section& top, const std::filesystem::path& folder, Config& config) {
  read_auth(top.section("auth"), folder, config);
  read_tls(top.section("tls"), folder, config.tls);
}

}  // namespace bide::config
