predjit_add_suite(limits_tests predjit)
# A sanitizer's shadow memory does not fit under the cap.
target_compile_definitions(limits_tests PRIVATE CAP_MEMORY=$<NOT:$<BOOL:${PREDJIT_SANITIZE}>>)
