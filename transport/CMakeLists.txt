bide_library(transport
  SOURCES stream.cpp tls.cpp
  PUBLIC bide::base Boost::headers Threads::Threads
  PRIVATE fmt::fmt OpenSSL::SSL)
bide_publish(transport)
