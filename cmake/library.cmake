add_library(bide_options INTERFACE)
target_compile_options(bide_options INTERFACE
  -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wno-sign-conversion
  -Wno-missing-field-initializers
  # GCC raises these inside libraries' templates once they are inlined.
  $<$<CXX_COMPILER_ID:GNU>:-Wno-maybe-uninitialized -Wno-restrict>
  # A fused multiply-add rounds differently, and a trace must replay alike on every processor.
  -ffp-contract=off
  $<$<BOOL:${BIDE_WERROR}>:-Werror>)

# bide_library(NAME SOURCES ... [PUBLIC ...] [PRIVATE ...])
#
# Makes the current folder the library bide::NAME, included as "bide/NAME/...". Each library has an
# include root of its own, so including a header of one that is not linked fails to compile.
function(bide_library name)
  cmake_parse_arguments(arg "" "" "SOURCES;PUBLIC;PRIVATE" ${ARGN})
  set(root ${PROJECT_BINARY_DIR}/include/${name})
  file(MAKE_DIRECTORY ${root}/bide)
  file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR} ${root}/bide/${name} SYMBOLIC)

  add_library(bide_${name} STATIC ${arg_SOURCES})
  add_library(bide::${name} ALIAS bide_${name})
  target_include_directories(bide_${name} PUBLIC ${root})
  target_link_libraries(bide_${name} PUBLIC ${arg_PUBLIC} PRIVATE ${arg_PRIVATE} bide_options)
endfunction()
