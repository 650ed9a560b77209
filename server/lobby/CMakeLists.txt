bide_library(lobby
  SOURCES ledger.cpp lobby.cpp match_queue.cpp tickets.cpp
  PUBLIC bide::policy bide::proto
  PRIVATE fmt::fmt)
