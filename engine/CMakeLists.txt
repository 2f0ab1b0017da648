predjit_sources(sources ${CMAKE_CURRENT_SOURCE_DIR})
add_library(predjit_engine OBJECT ${sources})
target_include_directories(predjit_engine PUBLIC ${CMAKE_CURRENT_SOURCE_DIR}/include)
target_link_libraries(predjit_engine PUBLIC predjit_runtime)
set_source_files_properties(api/library.cpp PROPERTIES
  COMPILE_DEFINITIONS PREDJIT_VERSION_TEXT="${PROJECT_VERSION}")
