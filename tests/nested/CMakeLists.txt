find_package(PkgConfig REQUIRED)
pkg_check_modules(RE2 REQUIRED IMPORTED_TARGET re2)
find_package(simdjson REQUIRED)
predjit_add_suite(nested_test predjit PkgConfig::RE2 simdjson::simdjson Threads::Threads)

if(PREDJIT_BUILD_CLI)
  add_test(NAME shape_against_jq
    COMMAND ${Python3_EXECUTABLE} ${CMAKE_CURRENT_SOURCE_DIR}/shape_against_jq.py
            ${PROJECT_BINARY_DIR}/bin/predjit ${CMAKE_CURRENT_BINARY_DIR}/vega)
  set_tests_properties(shape_against_jq PROPERTIES LABELS extended)
endif()
