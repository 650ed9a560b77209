bide_library(proto
  SOURCES decode.cpp encode.cpp json_reader.cpp json_writer.cpp
  PUBLIC bide::base
  PRIVATE fmt::fmt nlohmann_json::nlohmann_json)
