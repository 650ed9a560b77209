find_package(benchmark REQUIRED)
find_package(GTest REQUIRED)
find_package(rapidcheck REQUIRED)

# bide_tests(FOLDER LIBRARIES...) makes one test program of the folder's *_test.cpp files.
function(bide_tests folder)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${folder}/*_test.cpp)
  add_executable(${folder}_test ${sources})
  target_link_libraries(${folder}_test PRIVATE ${ARGN} bide_options GTest::gmock_main rapidcheck)
  target_include_directories(${folder}_test PRIVATE .)
  # Optimising the tests' own code takes longer than running it.
  target_compile_options(${folder}_test PRIVATE -Og)
  set_target_properties(${folder}_test PROPERTIES RUNTIME_OUTPUT_DIRECTORY .)
  add_test(NAME ${folder} COMMAND ${folder}_test --gtest_brief=1)
  set_tests_properties(${folder} PROPERTIES ENVIRONMENT "RC_PARAMS=seed=1 max_success=500")
endfunction()

bide_tests(base bide::base)
bide_tests(proto bide::proto)
bide_tests(trace bide::trace)
bide_tests(policy bide::policy)
bide_tests(lobby bide::lobby)
bide_tests(journal bide::journal SQLite::SQLite3)
bide_tests(auth bide::auth)
bide_tests(config bide::config)
bide_tests(lab bide::lab)
bide_tests(net bide::net)
bide_tests(client bide::client_cli bide::net)

add_subdirectory(fuzz)
add_subdirectory(sim)
bide_tests(sim bide_sim)

add_subdirectory(bench)
