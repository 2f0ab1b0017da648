predjit_add_suite(limits_tests predjit Threads::Threads
  SOURCES grammar_limits_test.cpp refusals_test.cpp)

# Three programs, since one must not link the library and one replaces operator new.
predjit_add_suite(lifetime_tests predjit fmt::fmt
  SOURCES arguments_test.cpp malformed_test.cpp process_test.cpp reads_test.cpp threads_test.cpp)

predjit_add_suite(memory_tests predjit fmt::fmt SOURCES memory_test.cpp)

predjit_add_suite(unloading_tests ${CMAKE_DL_LIBS} SOURCES unloading_test.cpp)
add_dependencies(unloading_tests predjit fmt::fmt)
target_include_directories(unloading_tests PRIVATE ${PROJECT_SOURCE_DIR}/engine/include)
target_compile_definitions(unloading_tests PRIVATE LIBRARY="$<TARGET_FILE:predjit>")

add_executable(overread overread.cpp)
target_link_libraries(overread PRIVATE predjit)
set(memcheck valgrind --quiet --error-exitcode=2 --partial-loads-ok=no --undef-value-errors=no)
add_test(NAME no_overread COMMAND ${memcheck} $<TARGET_FILE:overread>)
add_test(NAME usual_overread
  COMMAND ${memcheck} --exit-on-first-error=yes $<TARGET_FILE:overread> allowed)
set_tests_properties(usual_overread PROPERTIES PASS_REGULAR_EXPRESSION "Invalid read")
set_tests_properties(no_overread usual_overread PROPERTIES LABELS extended)
