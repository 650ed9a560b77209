# bide_embed(LIBRARY NAME FILE) defines bide::LIBRARY::NAME, a string_view of the file's bytes. The
# file may be one that the build makes.
function(bide_embed library name file)
  cmake_path(ABSOLUTE_PATH file)
  set(script ${CMAKE_CURRENT_FUNCTION_LIST_DIR}/write_bytes.cmake)
  set(source ${CMAKE_CURRENT_BINARY_DIR}/${name}.cpp)
  add_custom_command(OUTPUT ${source}
    COMMAND ${CMAKE_COMMAND} -Dlibrary=${library} -Dname=${name} -Dfile=${file} -Dsource=${source}
            -P ${script}
    DEPENDS ${file} ${script}
    VERBATIM)
  set_source_files_properties(${source} PROPERTIES COMPILE_OPTIONS -Wno-overlength-strings)
  target_sources(bide_${library} PRIVATE ${source})
endfunction()
