bide_library(net
  SOURCES guest.cpp http.cpp io_thread.cpp lobby_thread.cpp probe.cpp regret_thread.cpp
          relabeller.cpp routes.cpp server.cpp switchboard.cpp websocket.cpp
  PUBLIC bide::config bide::metrics
  PRIVATE bide::lab Boost::headers fmt::fmt OpenSSL::Crypto spdlog::spdlog Threads::Threads)
