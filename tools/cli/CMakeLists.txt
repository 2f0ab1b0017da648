find_package(PkgConfig REQUIRED)
find_package(ZLIB REQUIRED)
find_package(simdjson REQUIRED)
pkg_check_modules(ZSTD REQUIRED IMPORTED_TARGET libzstd)

# The readers know nothing of the engine, so tests and fuzzers can link them alone.
predjit_sources(sources ${CMAKE_CURRENT_SOURCE_DIR}/input)
add_library(predjit_readers STATIC ${sources} output/messages.cpp)
target_include_directories(predjit_readers PUBLIC
  ${PROJECT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/engine/include)
target_link_libraries(predjit_readers PUBLIC fmt::fmt simdjson::simdjson ZLIB::ZLIB PkgConfig::ZSTD)

file(GLOB sources CONFIGURE_DEPENDS */*.cpp)
list(FILTER sources EXCLUDE REGEX "/cli/(arrow/.*|input/.*|manual/.*|output/messages.cpp)$")
add_library(predjit_commands STATIC ${sources})
target_link_libraries(predjit_commands PUBLIC predjit_readers predjit Threads::Threads ${CMAKE_DL_LIBS})

add_executable(predjit_cli main.cpp)
target_link_libraries(predjit_cli PRIVATE predjit_commands)
set_target_properties(predjit_cli PROPERTIES OUTPUT_NAME predjit)

if(PREDJIT_BUILD_COLUMNAR)
  add_subdirectory(arrow)
endif()

# The man page and the completions, from the table of flags.
set(manual ${PROJECT_BINARY_DIR}/manual)
set(pages predjit.1 predjit.bash _predjit predjit.fish)
list(TRANSFORM pages PREPEND ${manual}/)
file(GLOB templates manual/*.in)
file(MAKE_DIRECTORY ${manual})
add_executable(predjit_manual manual/generate.cpp)
target_compile_options(predjit_manual PRIVATE -O0)
target_link_libraries(predjit_manual PRIVATE predjit_commands)
set_target_properties(predjit_manual PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
add_custom_command(OUTPUT ${pages}
  COMMAND predjit_manual ${CMAKE_CURRENT_SOURCE_DIR}/manual ${manual}
  DEPENDS predjit_manual ${templates})
add_custom_target(predjit_manual_pages DEPENDS ${pages})
add_dependencies(predjit_cli predjit_manual_pages)

set(share ${CMAKE_INSTALL_DATADIR})
install(FILES ${manual}/predjit.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1 COMPONENT core)
install(FILES ${manual}/predjit.bash DESTINATION ${share}/bash-completion/completions
  RENAME predjit COMPONENT core)
install(FILES ${manual}/predjit.fish DESTINATION ${share}/fish/vendor_completions.d COMPONENT core)
# Debian's zsh looks in the first below /usr, and in the second below /usr/local.
foreach(folder vendor-completions site-functions)
  install(FILES ${manual}/_predjit DESTINATION ${share}/zsh/${folder} COMPONENT core)
endforeach()
foreach(page command-line recipes values where text compare expr shape capture limits)
  install(FILES ${PROJECT_SOURCE_DIR}/docs/${page}.md DESTINATION ${share}/doc/predjit COMPONENT core)
endforeach()
