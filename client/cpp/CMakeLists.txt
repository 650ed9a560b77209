bide_library(client
  SOURCES async_client.cpp client.cpp connection.cpp driver.cpp errors.cpp update.cpp url.cpp
          session/backlog.cpp session/conversation_replies.cpp session/conversation_requests.cpp
          session/parties.cpp session/servers.cpp session/session.cpp session/tickets.cpp
  PUBLIC bide::proto Boost::headers Threads::Threads
  PRIVATE bide::transport fmt::fmt OpenSSL::SSL)
bide_publish(client async_client.hpp client.hpp errors.hpp options.hpp update.hpp)
