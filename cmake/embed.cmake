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
