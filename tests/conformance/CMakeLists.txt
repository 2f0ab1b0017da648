add_library(conformance_objects OBJECT columns_test.cpp typed_column.cpp)
target_include_directories(conformance_objects PUBLIC
  ${PROJECT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/engine/include)
target_compile_options(conformance_objects PRIVATE -O0)
target_link_libraries(conformance_objects PUBLIC simdjson::simdjson GTest::gtest)

predjit_add_suite(conformance_tests predjit SOURCES $<TARGET_OBJECTS:conformance_objects>)
target_link_libraries(conformance_tests PRIVATE simdjson::simdjson)
