bide_library(config
  SOURCES access.cpp cluster_section.cpp config.cpp match_queue.cpp network.cpp overrides.cpp
          queues.cpp section.cpp
  PUBLIC bide::journal bide::lobby
  PRIVATE fmt::fmt tomlplusplus::tomlplusplus)
