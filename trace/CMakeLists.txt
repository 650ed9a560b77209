bide_library(trace
  SOURCES csv_header.cpp csv_rows.cpp csv_trace.cpp generate.cpp json_lines.cpp numbers.cpp
          times.cpp trace.cpp
  PUBLIC bide::proto
  PRIVATE ${CSV_LIBRARY} fmt::fmt nlohmann_json::nlohmann_json)

# Where it finds no seconds, date 3.0.1 rounds a number that it never set.
set_source_files_properties(times.cpp PROPERTIES COMPILE_OPTIONS -ftrivial-auto-var-init=zero)
