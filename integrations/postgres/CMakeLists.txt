find_program(PG_CONFIG pg_config REQUIRED DOC "pg_config of the server to build for")
foreach(folder includedir-server pkglibdir sharedir)
  execute_process(COMMAND ${PG_CONFIG} --${folder} OUTPUT_VARIABLE pg_${folder}
    OUTPUT_STRIP_TRAILING_WHITESPACE COMMAND_ERROR_IS_FATAL ANY)
endforeach()

predjit_add_extension(predjit_postgres Pg_magic_func pg_finfo_predjit_sql_* predjit_sql_*)
set_target_properties(predjit_postgres PROPERTIES
  OUTPUT_NAME predjit
  LIBRARY_OUTPUT_DIRECTORY ${CMAKE_LIBRARY_OUTPUT_DIRECTORY}/postgres
  # Before version 16, PostgreSQL's macros do not mark what they export.
  C_VISIBILITY_PRESET default)
target_include_directories(predjit_postgres SYSTEM PRIVATE ${pg_includedir-server})
# What the server's headers assume.
target_compile_definitions(predjit_postgres PRIVATE _GNU_SOURCE)
target_compile_options(predjit_postgres PRIVATE -fno-strict-aliasing -fwrapv)

# These go to the server's folders whatever the prefix, so only when asked for.
install(TARGETS predjit_postgres DESTINATION ${pg_pkglibdir} COMPONENT postgres EXCLUDE_FROM_ALL)
install(FILES predjit.control predjit--1.0.sql predjit--1.0--1.1.sql DESTINATION ${pg_sharedir}/extension
  COMPONENT postgres EXCLUDE_FROM_ALL)
