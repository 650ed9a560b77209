bide_library(lobby
  SOURCES assign_offers.cpp assign_queue.cpp calendar.cpp entitlement.cpp fleet.cpp ledger.cpp lobby.cpp
          match_queue.cpp schedule_queue.cpp share_queue.cpp sorts.cpp tickets.cpp wait_list.cpp
  PUBLIC bide::policy bide::proto
  PRIVATE fmt::fmt)
