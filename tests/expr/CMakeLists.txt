predjit_add_suite(expr_tests predjit)
