predjit_sources(sources ${CMAKE_CURRENT_SOURCE_DIR}/runtime)
predjit_add_suite(runtime_tests predjit_runtime SOURCES ${sources})

predjit_add_suite(matcher_tests ${PREDJIT_INTERNALS}
  SOURCES matchers/literals_test.cpp matchers/regex_test.cpp)

predjit_sources(sources ${CMAKE_CURRENT_SOURCE_DIR}/dialects)
predjit_add_suite(dialect_tests predjit Threads::Threads SOURCES ${sources})

predjit_add_suite(column_tests predjit SOURCES columns/nested_test.cpp)
