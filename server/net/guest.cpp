#include "bide/net/guest.hpp"

#include <array>
#include <span>

#include <fmt/format.h>
#include <openssl/evp.h>
#include <openssl/rand.h>

#include "bide/base/check.hpp"
#include "bide/proto/names.hpp"

namespace bide::net {
namespace {

constexpr std::size_t key_bytes = 16;
constexpr std::size_t name_bytes = 10;

std::string hex(std::span<const unsigned char> bytes) {
  return fmt::format("{:02x}", fmt::join(bytes, ""));
}

}  // namespace

std::string new_resume_key() {
  std::array<unsigned char, key_bytes> key{};
  check(RAND_bytes(key.data(), key.size()) == 1, "the system gives random bytes");
  return hex(key);
}

std::optional<PlayerId> guest_for(std::string_view resume_key) {
  if (resume_key.size() != 2 * key_bytes ||
      resume_key.find_first_not_of("0123456789abcdef") != std::string_view::npos) {
    return std::nullopt;
  }
  std::array<unsigned char, EVP_MAX_MD_SIZE> digest{};
  check(EVP_Digest(resume_key.data(), resume_key.size(), digest.data(), nullptr, EVP_sha256(),
                   nullptr) == 1,
        "SHA-256 is available");
  return PlayerId{"guest-" + hex(std::span{digest}.first(name_bytes))};
}

lobby::Caller caller_for(const Pass& pass, std::string_view resume_key) {
  const auto guest = guest_for(resume_key);
  if (!guest) broken("every connection has a resume key");
  if (!pass.claims) return {lobby::OwnerId{guest->str()}, *guest, pass.roles};
  const auto& [subject, role, rating] = *pass.claims;
  const std::string owner =
      fmt::format("{}:{}:{}", proto::name_of(role), role == auth::Role::player ? "" : guest->str(),
                  subject.str());
  return {lobby::OwnerId{owner}, subject, pass.roles, rating};
}

}  // namespace bide::net
