bide_library(lobby
  SOURCES assign_offers.cpp assign_queue.cpp calendar.cpp entitlement.cpp fleet.cpp ledger.cpp
          lobby.cpp lobby_memory.cpp lobby_presence.cpp match_queue.cpp queue_set.cpp
          schedule_queue.cpp settings.cpp share_queue.cpp sorts.cpp state.cpp tickets.cpp
          wait_list.cpp
  PUBLIC bide::policy bide::proto
  PRIVATE fmt::fmt)
