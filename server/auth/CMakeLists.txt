bide_library(auth
  SOURCES key.cpp token.cpp
  PUBLIC bide::base
  PRIVATE cpp-jwt::cpp-jwt fmt::fmt nlohmann_json::nlohmann_json OpenSSL::Crypto)
