find_package(GTest REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(RE2 REQUIRED IMPORTED_TARGET re2)
find_package(simdjson REQUIRED)
find_package(Python3 REQUIRED COMPONENTS Interpreter)
if(PREDJIT_SANITIZE)
  add_compile_definitions(PREDJIT_SANITIZED)
endif()

# tools/test runs the tests labelled `extended` from --ci on, and the `lengthy` ones only with --all.

# A GoogleTest program from the given libraries, and SOURCES or else those of the current folder.
function(predjit_add_suite name)
  cmake_parse_arguments(suite "" "" SOURCES ${ARGN})
  if(NOT suite_SOURCES)
    predjit_sources(suite_SOURCES ${CMAKE_CURRENT_SOURCE_DIR})
  endif()
  add_executable(${name} ${suite_SOURCES})
  target_include_directories(${name} PRIVATE ${PROJECT_SOURCE_DIR})
  target_compile_options(${name} PRIVATE -O0)
  target_link_libraries(${name} PRIVATE ${suite_UNPARSED_ARGUMENTS} GTest::gmock GTest::gtest_main)
  add_test(NAME ${name} COMMAND ${name} WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
endfunction()

# The engine's objects, for the tests that reach below the public interface.
set(PREDJIT_INTERNALS predjit_codegen predjit_engine predjit_runtime predjit_prebuilt)

foreach(folder unit conformance plans differential oracles robustness fuzz
    integration/cli integration/hosts integration/packaging integration/python)
  add_subdirectory(${folder})
endforeach()
