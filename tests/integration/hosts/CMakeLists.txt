if(NOT PREDJIT_BUILD_HOSTS)
  return()
endif()

function(add_host_test name script)
  add_test(NAME ${name} COMMAND ${Python3_EXECUTABLE} ${CMAKE_CURRENT_SOURCE_DIR}/${script})
  set_tests_properties(${name} PROPERTIES
    LABELS extended ENVIRONMENT "PREDJIT_BUILD_DIR=${PROJECT_BINARY_DIR};${ARGN}")
endfunction()

foreach(host sqlite postgres)
  if(host IN_LIST PREDJIT_HOSTS)
    add_host_test(${host} test_${host}.py)
  endif()
endforeach()

if(duckdb IN_LIST PREDJIT_HOSTS)
  foreach(version 1.5.6 2.0.1)
    set(packages ${CMAKE_CURRENT_BINARY_DIR}/duckdb-${version})
    add_test(NAME install_duckdb_${version}
      COMMAND ${Python3_EXECUTABLE} -m pip install --quiet --upgrade --no-deps
              --target ${packages} duckdb==${version})
    set_tests_properties(install_duckdb_${version} PROPERTIES
      LABELS extended FIXTURES_SETUP duckdb_${version})
    add_host_test(duckdb_${version} test_duckdb.py PYTHONPATH=${packages})
    set_tests_properties(duckdb_${version} PROPERTIES FIXTURES_REQUIRED duckdb_${version})
  endforeach()
endif()
