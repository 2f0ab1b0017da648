predjit_add_suite(plan_tests predjit)
