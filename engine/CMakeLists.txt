include(CheckCXXCompilerFlag)

find_package(PkgConfig REQUIRED)
pkg_check_modules(RE2 REQUIRED IMPORTED_TARGET re2)

predjit_sources(sources ${CMAKE_CURRENT_SOURCE_DIR})
add_library(predjit_engine OBJECT ${sources})
target_include_directories(predjit_engine PUBLIC ${CMAKE_CURRENT_SOURCE_DIR}/include)
target_link_libraries(predjit_engine PUBLIC predjit_runtime PkgConfig::RE2)
# pj_out_of_memory throws through C frames.
target_compile_options(predjit_engine PRIVATE -fexceptions)
set_source_files_properties(api/library.cpp PROPERTIES
  COMPILE_DEFINITIONS PREDJIT_VERSION_TEXT="${PROJECT_VERSION}")
# Their loops are written for the vectoriser.
file(GLOB_RECURSE hot_sources executor/*.cpp api/*_evaluator.cpp program/thread_state.cpp plan/buffer_matches.cpp)
set_source_files_properties(${hot_sources} PROPERTIES COMPILE_OPTIONS -O3)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  # The generic tuning clears each small bitmap with a string instruction, which is slow to start.
  set(strategy vector_loop:2048:noalign,libcall:-1:noalign)
  check_cxx_compiler_flag(-mmemset-strategy=${strategy} PREDJIT_HAS_MEMSET_STRATEGY)
  if(PREDJIT_HAS_MEMSET_STRATEGY)
    target_compile_options(predjit_engine PRIVATE -mmemset-strategy=${strategy})
  endif()
endif()
