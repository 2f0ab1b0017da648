add_library(predjit_fuzz_targets OBJECT
  targets.cpp ../differential/columns.cpp ../differential/tiers.cpp)
target_include_directories(predjit_fuzz_targets PUBLIC ${PROJECT_SOURCE_DIR})
# Coverage of the targets' own code would only mislead the fuzzer.
target_compile_options(predjit_fuzz_targets PRIVATE -O0 -fno-sanitize=all)
target_link_libraries(predjit_fuzz_targets PUBLIC predjit GTest::gtest)
if(TARGET predjit_readers)
  target_sources(predjit_fuzz_targets PRIVATE files.cpp)
  target_compile_definitions(predjit_fuzz_targets PRIVATE PREDJIT_HAS_READERS)
  target_link_libraries(predjit_fuzz_targets PUBLIC predjit_readers)
endif()

add_executable(fuzz_replay_tests replay.cpp)
target_compile_options(fuzz_replay_tests PRIVATE -O0)
target_link_libraries(fuzz_replay_tests PRIVATE predjit_fuzz_targets GTest::gtest_main)
add_test(NAME fuzz_replay_tests COMMAND fuzz_replay_tests WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})

if(PREDJIT_SANITIZE MATCHES "fuzzer-no-link")
  add_executable(predjit_fuzzer fuzzer.cpp)
  target_link_libraries(predjit_fuzzer PRIVATE predjit_fuzz_targets)
  target_link_options(predjit_fuzzer PRIVATE -fsanitize=fuzzer)
endif()
