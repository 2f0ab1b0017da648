predjit_sources(sources ${CMAKE_CURRENT_SOURCE_DIR})
add_library(predjit_engine OBJECT ${sources})
target_include_directories(predjit_engine PUBLIC ${CMAKE_CURRENT_SOURCE_DIR}/include)
target_link_libraries(predjit_engine PUBLIC predjit_runtime)
set_source_files_properties(api/library.cpp PROPERTIES
  COMPILE_DEFINITIONS PREDJIT_VERSION_TEXT="${PROJECT_VERSION}")
# Its loops are written for the vectoriser.
set_source_files_properties(execution/text_spans.cpp PROPERTIES COMPILE_OPTIONS -O3)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  target_compile_options(predjit_engine PRIVATE -mpopcnt)
endif()
