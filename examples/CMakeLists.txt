function(predjit_add_example source expected)
  cmake_path(GET source STEM name)
  add_executable(example_${name} ${source})
  target_link_libraries(example_${name} PRIVATE predjit::predjit)
  add_test(NAME example_${name} COMMAND example_${name})
  set_tests_properties(example_${name} PROPERTIES PASS_REGULAR_EXPRESSION "^${expected}\n$")
endfunction()

predjit_add_example(count.c "2 of 3 rows match")
predjit_add_example(rows.cpp "3: does not match\n4: matches")
predjit_add_example(pushdown.cpp
  "the engine keeps: price IN .SELECT p FROM offers.\ntrue: 0xa, null: 0x4\ntrue: 0x2, null: 0x0")
