predjit_sources(sources ${CMAKE_CURRENT_SOURCE_DIR})
list(FILTER sources EXCLUDE REGEX "/wide_vectors.cpp$")
add_library(differential_objects OBJECT ${sources})
target_include_directories(differential_objects PUBLIC
  ${PROJECT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/engine/include)
target_compile_options(differential_objects PRIVATE -O0)
target_link_libraries(differential_objects PUBLIC GTest::gtest)

predjit_add_suite(differential_tests predjit SOURCES $<TARGET_OBJECTS:differential_objects>)

if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  predjit_add_suite(wide_vector_tests differential_objects conformance_objects ${PREDJIT_INTERNALS}
    SOURCES wide_vectors.cpp)
  # It needs AVX2.
  set_tests_properties(wide_vector_tests PROPERTIES LABELS extended)
endif()
