bide_library(config
  SOURCES config.cpp overrides.cpp queues.cpp section.cpp
  PUBLIC bide::lobby
  PRIVATE fmt::fmt tomlplusplus::tomlplusplus)
