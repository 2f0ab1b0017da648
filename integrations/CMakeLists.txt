# The SQL extensions. Each is one file that holds the whole library: hosts copy an extension to
# folders of their own, from which no path to libpredjit would hold.
set(PREDJIT_HOSTS "sqlite;duckdb;postgres" CACHE STRING "The SQL extensions to build")

add_library(predjit_sql OBJECT sql/call.c sql/rules.c)
target_include_directories(predjit_sql PUBLIC
  ${CMAKE_CURRENT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/engine/include)

# A loadable module from the sources of the current folder, exporting only the given symbols.
function(predjit_add_extension name)
  predjit_sources(sources ${CMAKE_CURRENT_SOURCE_DIR})
  add_library(${name} MODULE ${sources})
  target_link_libraries(${name} PRIVATE predjit_sql predjit_codegen predjit_engine predjit_runtime predjit_prebuilt)
  set(exports ${CMAKE_CURRENT_BINARY_DIR}/exports.map)
  file(CONFIGURE OUTPUT ${exports} CONTENT "{ global: ${ARGN}; local: *; };\n")
  # nodelete: a host that unloads an extension with each connection still keeps its compiled code.
  target_link_options(${name} PRIVATE
    LINKER:--version-script=${exports} LINKER:--gc-sections LINKER:--as-needed LINKER:-z,nodelete)
  set_target_properties(${name} PROPERTIES PREFIX "" LINK_DEPENDS ${exports})
endfunction()

foreach(host IN LISTS PREDJIT_HOSTS)
  add_subdirectory(${host})
endforeach()
