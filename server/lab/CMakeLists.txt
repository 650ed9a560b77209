add_subdirectory(lemon)

bide_library(lab
  SOURCES compare/comparison.cpp compare/lichess_waves.cpp compare/nakama_ticks.cpp
          compare/outcome.cpp compare/tuning.cpp
          optimum/certificate.cpp optimum/lower_bound.cpp optimum/network.cpp optimum/pairing.cpp
          optimum/placing.cpp optimum/space_time.cpp
          regret.cpp replay.cpp
          tally/assign_tally.cpp tally/match_tally.cpp tally/schedule_tally.cpp
          tally/share_tally.cpp tally/tally.cpp
          verify/arena.cpp verify/builder.cpp verify/mpmd.cpp verify/riedel.cpp
          verify/system_one.cpp verify/tang.cpp
  PUBLIC bide::lobby bide::trace
  PRIVATE bide::lemon fmt::fmt Threads::Threads)
