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

# bide_embed(LIBRARY NAME FILE) defines bide::LIBRARY::NAME, a string_view of the file's bytes.
function(bide_embed library name file)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${file})
  file(READ ${file} bytes HEX)
  string(REGEX REPLACE "(..)" "\\\\x\\1" bytes "${bytes}")
  set(source ${CMAKE_CURRENT_BINARY_DIR}/${name}.cpp)
  file(CONFIGURE OUTPUT ${source} @ONLY CONTENT [[
#include <string_view>
namespace bide::@library@ {
using namespace std::string_view_literals;
extern const std::string_view @name@ = "@bytes@"sv;
}
]])
  set_source_files_properties(${source} PROPERTIES COMPILE_OPTIONS -Wno-overlength-strings)
  target_sources(bide_${library} PRIVATE ${source})
endfunction()
