add_executable(runtime_driver driver.cpp)
target_compile_options(runtime_driver PRIVATE -O0)
target_link_libraries(runtime_driver PRIVATE predjit_runtime)

function(predjit_add_oracle name)
  add_test(NAME ${name}_oracle COMMAND ${Python3_EXECUTABLE} -B
    ${CMAKE_CURRENT_SOURCE_DIR}/${name}_oracle.py $<TARGET_FILE:runtime_driver> ${ARGN})
endfunction()
predjit_add_oracle(date)
predjit_add_oracle(number)
predjit_add_oracle(zone)
predjit_add_oracle(unicode ${PREDJIT_UNICODE_DIR})
predjit_add_oracle(semver ${CMAKE_CURRENT_BINARY_DIR}/npm)
set_tests_properties(semver_oracle PROPERTIES LABELS extended)

predjit_add_suite(oracle_tests predjit simdjson::simdjson SOURCES grammar_test.cpp json_test.cpp)

find_package(date REQUIRED)
predjit_add_suite(date_tz_tests predjit_runtime date::date-tz SOURCES date_tz_test.cpp)

# Python cannot load a library that is built with a sanitizer.
if(NOT PREDJIT_SANITIZE)
  add_test(NAME integer_oracle
    COMMAND ${Python3_EXECUTABLE} ${CMAKE_CURRENT_SOURCE_DIR}/integer_oracle.py $<TARGET_FILE:predjit>)
endif()

if(PREDJIT_BUILD_CLI)
  add_test(NAME json_grammar_oracle
    COMMAND ${Python3_EXECUTABLE} ${CMAKE_CURRENT_SOURCE_DIR}/json_grammar.py
      $<TARGET_FILE:predjit_cli> ${PROJECT_SOURCE_DIR}/examples/json.capture)
  add_test(NAME jq_oracle
    COMMAND ${Python3_EXECUTABLE} ${CMAKE_CURRENT_SOURCE_DIR}/shape_against_jq.py
      $<TARGET_FILE:predjit_cli> ${CMAKE_CURRENT_BINARY_DIR}/vega)
  set_tests_properties(jq_oracle PROPERTIES LABELS lengthy)
endif()
