add_subdirectory(lemon)

bide_library(lab
  SOURCES match_tally.cpp optimum/certificate.cpp optimum/pairing.cpp optimum/space_time.cpp
          replay.cpp
  PUBLIC bide::lobby bide::trace
  PRIVATE bide::lemon fmt::fmt)
