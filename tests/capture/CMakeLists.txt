predjit_add_suite(capture_tests predjit Threads::Threads)

if(PREDJIT_BUILD_CLI)
  add_test(NAME capture_json_grammar
    COMMAND ${Python3_EXECUTABLE} ${CMAKE_CURRENT_SOURCE_DIR}/json_grammar.py
      ${CMAKE_RUNTIME_OUTPUT_DIRECTORY}/predjit ${PROJECT_SOURCE_DIR}/examples/json.capture)
endif()
