cmake_minimum_required(VERSION 3.25)
project(bide VERSION 0.1.0 DESCRIPTION "A matchmaker that knows when to wait" LANGUAGES CXX)

# As part of another project, bide is the client library and nothing else.
include(CMakeDependentOption)
option(BIDE_PROGRAMS "Build bide and bide-client beside the client library" ${PROJECT_IS_TOP_LEVEL})
option(BIDE_INSTALL "Have `cmake --install` install bide" ${PROJECT_IS_TOP_LEVEL})
cmake_dependent_option(BIDE_TESTS "Build the tests and benchmarks" ${PROJECT_IS_TOP_LEVEL}
  BIDE_PROGRAMS OFF)
option(BIDE_FUZZ "Link the fuzz targets with libFuzzer, which takes Clang" OFF)
option(BIDE_MIMALLOC "Allocate with mimalloc in the server. Sanitizers need it off" ON)
option(BIDE_WERROR "Treat warnings as errors" OFF)

# None of these is cached, so none reaches a project that includes this one.
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
if(PROJECT_IS_TOP_LEVEL)
  set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
endif()

# Headers take most of the time to compile, so a target's sources are compiled several at once. The
# names in their unnamed namespaces must therefore differ.
if(NOT DEFINED CMAKE_UNITY_BUILD)
  set(CMAKE_UNITY_BUILD ON)
endif()

include(cmake/dependencies.cmake)
include(cmake/embed.cmake)
include(cmake/library.cmake)

add_subdirectory(base)
add_subdirectory(proto)
add_subdirectory(transport)
add_subdirectory(client/cpp)

if(BIDE_PROGRAMS)
  add_subdirectory(trace)
  add_subdirectory(server)
  add_subdirectory(client/cpp/cli)
endif()

if(BIDE_TESTS)
  enable_testing()
  add_subdirectory(client/cpp/examples)
  add_subdirectory(tests)
endif()

if(BIDE_INSTALL)
  add_subdirectory(packaging)
endif()
