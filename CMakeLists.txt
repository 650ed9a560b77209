cmake_minimum_required(VERSION 3.25)
project(bide VERSION 0.1.0 DESCRIPTION "A matchmaker that knows when to wait" LANGUAGES CXX)

option(BIDE_TESTS "Build the tests and benchmarks" ${PROJECT_IS_TOP_LEVEL})
option(BIDE_FUZZ "Link the fuzz targets with libFuzzer, which takes Clang" OFF)
option(BIDE_WERROR "Treat warnings as errors" OFF)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)

# Headers take most of the time to compile, so a target's sources are compiled several at once. The
# names in their unnamed namespaces must therefore differ.
option(CMAKE_UNITY_BUILD "Compile several sources as one" ON)

include(cmake/dependencies.cmake)
include(cmake/embed.cmake)
include(cmake/library.cmake)

add_subdirectory(base)
add_subdirectory(proto)
add_subdirectory(trace)
add_subdirectory(transport)
add_subdirectory(server)
add_subdirectory(client/cpp)

if(BIDE_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
