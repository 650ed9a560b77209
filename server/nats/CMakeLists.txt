bide_library(nats
  SOURCES bucket.cpp connection.cpp stream.cpp
  PUBLIC bide::base
  PRIVATE fmt::fmt PkgConfig::nats spdlog::spdlog)
