foreach(example duel game_loop game_server)
  string(REPLACE _ - program bide-example-${example})
  add_executable(${program} ${example}.cpp)
  target_link_libraries(${program} PRIVATE bide::client bide_options)
  # Optimising them takes longer than running them.
  target_compile_options(${program} PRIVATE -O0)
endforeach()
