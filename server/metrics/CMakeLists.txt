bide_library(metrics
  SOURCES prometheus.cpp scoreboard.cpp
  PUBLIC bide::lobby
  PRIVATE PkgConfig::prometheus)
