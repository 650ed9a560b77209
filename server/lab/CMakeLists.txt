add_subdirectory(lemon)

bide_library(lab
  SOURCES optimum/certificate.cpp optimum/network.cpp optimum/pairing.cpp optimum/placing.cpp
          optimum/space_time.cpp
          replay.cpp
          tally/assign_tally.cpp tally/match_tally.cpp tally/schedule_tally.cpp
          tally/share_tally.cpp tally/tally.cpp
          verify/arena.cpp verify/builder.cpp verify/mpmd.cpp verify/riedel.cpp
          verify/system_one.cpp verify/tang.cpp
  PUBLIC bide::lobby bide::trace
  PRIVATE bide::lemon fmt::fmt)
