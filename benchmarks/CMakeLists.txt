find_package(benchmark REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(RE2 REQUIRED IMPORTED_TARGET re2)
pkg_check_modules(VECTORSCAN REQUIRED IMPORTED_TARGET libhs)

# The one definition of the benchmarks' data: a library, which Python also loads, and a program.
add_library(predjit_table_library SHARED data/array.cpp data/columns.cpp)
set_target_properties(predjit_table_library PROPERTIES
  OUTPUT_NAME predjit_table CXX_VISIBILITY_PRESET default)
target_include_directories(predjit_table_library PUBLIC
  ${PROJECT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/engine/include)
target_link_libraries(predjit_table_library PUBLIC fmt::fmt)

add_executable(predjit_table data/main.cpp)
target_link_libraries(predjit_table PRIVATE predjit_table_library)

file(GLOB sources CONFIGURE_DEPENDS library/*.cpp)
add_executable(predjit_benchmarks ${sources})
target_link_libraries(predjit_benchmarks PRIVATE
  predjit predjit_table_library PkgConfig::RE2 PkgConfig::VECTORSCAN benchmark::benchmark_main)

if(TARGET predjit_arrow)
  add_executable(predjit_pages files/pages.cpp)
  target_link_libraries(predjit_pages PRIVATE predjit_arrow fmt::fmt)
endif()
