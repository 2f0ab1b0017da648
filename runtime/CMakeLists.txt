find_package(simdjson REQUIRED)
find_path(FAST_FLOAT_INCLUDE_DIR fast_float/fast_float.h REQUIRED)
find_path(DATE_INCLUDE_DIR date/date.h REQUIRED)
find_path(PREDJIT_UNICODE_DIR CaseFolding.txt PATHS /usr/share/unicode /usr/share/unicode/ucd
  DOC "The folder of the Unicode Character Database" REQUIRED)

set(case_tables ${CMAKE_CURRENT_BINARY_DIR}/generated/case_tables.inc)
set(case_data ${PREDJIT_UNICODE_DIR}/UnicodeData.txt ${PREDJIT_UNICODE_DIR}/CaseFolding.txt)
file(MAKE_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}/generated)
add_executable(predjit_case_tables text/generate_case_tables.c)
set_target_properties(predjit_case_tables PROPERTIES
  RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
add_custom_command(OUTPUT ${case_tables}
  COMMAND predjit_case_tables ${case_data} ${case_tables}
  DEPENDS predjit_case_tables ${case_data})

predjit_sources(sources ${CMAKE_CURRENT_SOURCE_DIR})
list(FILTER sources EXCLUDE REGEX "/generate_[^/]*$")
add_library(predjit_runtime OBJECT ${sources} ${case_tables})
target_include_directories(predjit_runtime PUBLIC ${PROJECT_SOURCE_DIR})
target_include_directories(predjit_runtime SYSTEM PRIVATE ${FAST_FLOAT_INCLUDE_DIR} ${DATE_INCLUDE_DIR})
set_source_files_properties(text/unicode.c PROPERTIES INCLUDE_DIRECTORIES ${CMAKE_CURRENT_BINARY_DIR})
# pj_out_of_memory throws through C frames.
target_compile_options(predjit_runtime PRIVATE -fexceptions)
target_link_libraries(predjit_runtime PUBLIC simdjson::simdjson fmt::fmt Threads::Threads)

# For the linter, which needs the headers that a build makes but compiles nothing.
add_custom_target(predjit_generated_headers DEPENDS ${case_tables})
add_dependencies(predjit_runtime predjit_generated_headers)
