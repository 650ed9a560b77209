cmake_minimum_required(VERSION 3.25)
project(game LANGUAGES CXX)

include(FetchContent)
FetchContent_Declare(bide GIT_REPOSITORY ${BIDE_REPOSITORY} GIT_TAG main)
FetchContent_MakeAvailable(bide)

add_executable(game main.cpp)
target_link_libraries(game PRIVATE bide::client)
