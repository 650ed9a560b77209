bide_library(policy
  SOURCES match/greedy.cpp match/mpmd.cpp match/pair_matcher.cpp match/policies.cpp match/pool.cpp
  PUBLIC bide::base)
