predjit_add_suite(expr_tests predjit)

# Python cannot load a library that is built with a sanitizer.
if(NOT PREDJIT_SANITIZE)
  add_test(NAME expr_integers
    COMMAND ${Python3_EXECUTABLE} ${CMAKE_CURRENT_SOURCE_DIR}/integers_test.py $<TARGET_FILE:predjit>)
endif()
