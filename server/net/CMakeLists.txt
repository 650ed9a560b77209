bide_library(net
  SOURCES clock.cpp frame_stream.cpp gate.cpp guest.cpp http.cpp intake.cpp io_thread.cpp
          join_tokens.cpp listener.cpp lobby_thread.cpp outbox.cpp probe.cpp proxies.cpp quota.cpp
          regret_thread.cpp relabeller.cpp routes.cpp server.cpp solo.cpp subscriptions.cpp
          switchboard.cpp websocket.cpp
  PUBLIC bide::auth bide::config bide::metrics bide::transport
  PRIVATE bide::lab bide::web fmt::fmt OpenSSL::Crypto spdlog::spdlog)
