bide_library(cli
  SOURCES logging.cpp replay.cpp report.cpp serve.cpp verify.cpp
  PUBLIC bide::config bide::lab
  PRIVATE bide::net fmt::fmt nlohmann_json::nlohmann_json spdlog::spdlog)

add_executable(bide main.cpp)
target_link_libraries(bide PRIVATE bide::cli bide_options CLI11::CLI11 fmt::fmt)
