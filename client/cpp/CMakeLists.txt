bide_library(client
  SOURCES client.cpp connection.cpp url.cpp
  PUBLIC bide::proto Boost::headers Threads::Threads
  PRIVATE bide::transport fmt::fmt)

add_subdirectory(cli)

add_executable(bide-example-duel examples/duel.cpp)
target_link_libraries(bide-example-duel PRIVATE bide::client bide_options)
