# The step that bide_embed() adds to the build.
file(READ ${file} bytes HEX)
string(REGEX REPLACE "(..)" "\\\\x\\1" bytes "${bytes}")
file(WRITE ${source} "#include <string_view>
namespace bide::${library} {
using namespace std::string_view_literals;
extern const std::string_view ${name} = \"${bytes}\"sv;
}
")
