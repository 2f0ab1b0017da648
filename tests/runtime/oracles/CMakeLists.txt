add_executable(runtime_driver driver.cpp)
target_compile_options(runtime_driver PRIVATE -O0)
target_link_libraries(runtime_driver PRIVATE predjit_runtime)

function(predjit_add_oracle name)
  add_test(NAME runtime_${name}_oracle COMMAND ${Python3_EXECUTABLE} -B
    ${CMAKE_CURRENT_SOURCE_DIR}/${name}_oracle.py $<TARGET_FILE:runtime_driver> ${ARGN})
endfunction()
predjit_add_oracle(date)
predjit_add_oracle(number)
predjit_add_oracle(zone)
predjit_add_oracle(unicode ${PREDJIT_UNICODE_DIR})
predjit_add_oracle(semver ${CMAKE_CURRENT_BINARY_DIR}/npm)
set_tests_properties(runtime_semver_oracle PROPERTIES LABELS extended)
