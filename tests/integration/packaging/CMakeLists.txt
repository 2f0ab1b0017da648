function(add_packaging_test name)
  add_test(NAME ${name}
    COMMAND ${Python3_EXECUTABLE} ${CMAKE_CURRENT_SOURCE_DIR}/test_packaging.py ${ARGN})
  set_tests_properties(${name} PROPERTIES ENVIRONMENT
    "PREDJIT_BUILD_DIR=${PROJECT_BINARY_DIR};PREDJIT_STRICT=${PREDJIT_WARNINGS_AS_ERRORS}")
endfunction()

add_packaging_test(exported_symbols ExportedSymbols)

# A plain program cannot link a sanitized library.
if(PREDJIT_BUILD_CLI AND NOT PREDJIT_SANITIZE)
  add_packaging_test(install Install)
  add_packaging_test(debian_package DebianPackage)
  add_packaging_test(fetch_content FetchContent)
  add_packaging_test(pip_from_git PipFromGit)
  set_property(TEST pip_from_git APPEND PROPERTY
    ENVIRONMENT CC=${CMAKE_C_COMPILER} CXX=${CMAKE_CXX_COMPILER})
  set_tests_properties(install debian_package fetch_content pip_from_git PROPERTIES LABELS lengthy)
endif()
