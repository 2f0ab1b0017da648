predjit_add_suite(limits_tests predjit)
# A sanitizer's shadow memory does not fit under the cap.
if(PREDJIT_SANITIZE)
  target_compile_definitions(limits_tests PRIVATE CAP_MEMORY=false)
else()
  target_compile_definitions(limits_tests PRIVATE CAP_MEMORY=true)
endif()
