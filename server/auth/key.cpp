#include "bide/auth/key.hpp"

#include <array>
#include <memory>

#include <fmt/core.h>
#include <jwt/algorithm.hpp>
#include <jwt/base64.hpp>
#include <openssl/crypto.h>
#include <openssl/evp.h>
#include <openssl/pem.h>

#include "bide/base/check.hpp"
#include "bide/base/input_error.hpp"
#include "bide/base/text_file.hpp"

namespace bide::auth {
namespace {

using ReadPem = EVP_PKEY* (*)(BIO*, EVP_PKEY**, pem_password_cb*, void*);

std::string_view algorithm_for(const std::string& path, const std::string& pem, ReadPem read,
                               std::string_view expected) {
  const std::unique_ptr<BIO, decltype(&BIO_free)> source{
      BIO_new_mem_buf(pem.data(), static_cast<int>(pem.size())), BIO_free};
  const auto no_passphrase = [](char*, int, int, void*) { return 0; };
  const std::unique_ptr<EVP_PKEY, decltype(&EVP_PKEY_free)> key{
      read(source.get(), nullptr, no_passphrase, nullptr), EVP_PKEY_free};
  if (!key) throw InputError(fmt::format("{} is not {}", path, expected));

  if (EVP_PKEY_is_a(key.get(), "RSA") == 1 && EVP_PKEY_get_bits(key.get()) >= 2048) return "RS256";
  std::array<char, 32> curve{};
  if (EVP_PKEY_get_group_name(key.get(), curve.data(), curve.size(), nullptr) == 1 &&
      std::string_view{curve.data()} == "prime256v1") {
    return "ES256";
  }
  throw InputError(fmt::format("{} is neither RSA of 2,048 bits or more nor on P-256", path));
}

}  // namespace

Key Key::load_public(const std::string& path) {
  const std::string pem = read_text_file(path);
  constexpr std::string_view expected =
      R"(a public key in PEM, which starts with "-----BEGIN PUBLIC KEY-----")";
  // OpenSSL would take the public half of a private key, which has no place on a server.
  if (pem.find("PRIVATE KEY") != std::string::npos) {
    throw InputError(fmt::format("{} is a private key: give {}", path, expected));
  }
  if (pem.find("-----BEGIN") != pem.rfind("-----BEGIN")) {
    throw InputError(path + " holds more than one key: give each a file of its own");
  }
  return {algorithm_for(path, pem, PEM_read_bio_PUBKEY, expected), pem};
}

Key Key::load_private(const std::string& path) {
  const std::string pem = read_text_file(path);
  return {algorithm_for(path, pem, PEM_read_bio_PrivateKey, "a private key in PEM, unencrypted"),
          pem};
}

std::string Key::sign(std::string_view text) const {
  auto* sign = &jwt::HMACSign<jwt::algo::HS256>::sign;
  if (algorithm_ == "RS256") sign = &jwt::PEMSign<jwt::algo::RS256>::sign;
  if (algorithm_ == "ES256") sign = &jwt::PEMSign<jwt::algo::ES256>::sign;
  const auto [signature, error] = sign(material_, text);
  check(!error, "a key that was loaded can sign");
  return to_base64url(signature);
}

bool Key::has_signed(std::string_view text, std::string_view signature) const {
  // The library's own comparison stops at the first difference.
  if (algorithm_ == "HS256") return same_secret(sign(text), signature);
  const auto verify = algorithm_ == "RS256" ? &jwt::PEMSign<jwt::algo::RS256>::verify
                                            : &jwt::PEMSign<jwt::algo::ES256>::verify;
  const auto [verified, error] = verify(material_, text, signature);
  return verified && !error;
}

bool same_secret(std::string_view a, std::string_view b) {
  return a.size() == b.size() && CRYPTO_memcmp(a.data(), b.data(), a.size()) == 0;
}

std::string to_base64url(std::string_view bytes) {
  std::string text = jwt::base64_encode(bytes.data(), bytes.size());
  text.resize(jwt::base64_uri_encode(text.data(), text.size()));
  return text;
}

std::string from_base64url(std::string_view text) {
  return jwt::base64_uri_decode(text.data(), text.size());
}

}  // namespace bide::auth
