bide_library(proto
  SOURCES decode.cpp encode.cpp json_reader.cpp json_writer.cpp
  PUBLIC bide::base
  PRIVATE fmt::fmt $<BUILD_INTERFACE:nlohmann_json::nlohmann_json>)

file(GLOB headers CONFIGURE_DEPENDS *.hpp)
list(FILTER headers EXCLUDE REGEX "(json_[a-z]+|fields)\\.hpp$")
bide_publish(proto ${headers})
