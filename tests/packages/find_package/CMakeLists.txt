cmake_minimum_required(VERSION 3.25)
project(game LANGUAGES CXX)

find_package(bide 0.1 REQUIRED)

add_executable(game main.cpp)
target_link_libraries(game PRIVATE bide::client)
