find_package(PkgConfig REQUIRED)
pkg_check_modules(RE2 REQUIRED IMPORTED_TARGET re2)
find_package(simdjson REQUIRED)

predjit_sources(sources ${CMAKE_CURRENT_SOURCE_DIR})
add_library(predjit_runtime OBJECT ${sources})
target_include_directories(predjit_runtime PUBLIC ${PROJECT_SOURCE_DIR})
# pj_out_of_memory throws through C frames.
target_compile_options(predjit_runtime PRIVATE -fexceptions)
target_link_libraries(predjit_runtime PUBLIC PkgConfig::RE2 simdjson::simdjson fmt::fmt Threads::Threads)
