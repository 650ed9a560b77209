bide_library(base
  SOURCES check.cpp number_flag.cpp progress.cpp text.cpp text_file.cpp version.cpp
  PRIVATE fmt::fmt utf8cpp)
set_source_files_properties(version.cpp PROPERTIES
  COMPILE_DEFINITIONS BIDE_VERSION="${PROJECT_VERSION}")
