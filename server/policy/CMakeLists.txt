bide_library(policy
  SOURCES assign/balanced.cpp
          match/adaptive.cpp match/greedy.cpp match/history.cpp match/mpmd.cpp
          match/pair_matcher.cpp match/policies.cpp match/pool.cpp match/tempo.cpp
          match/wait_forecast.cpp match/window.cpp
          schedule/augment.cpp schedule/scheduler.cpp schedule/seating.cpp schedule/slot_rules.cpp
          share/share_rules.cpp share/sharing.cpp share/water_level.cpp
  PUBLIC bide::base)
