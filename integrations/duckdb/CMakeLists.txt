set(PREDJIT_DUCKDB_INCLUDE_DIR "" CACHE PATH
  "A folder with duckdb.h and duckdb_extension.h; by default they are fetched with npm")

predjit_add_extension(predjit_duckdb predjit_init_c_api)
set_target_properties(predjit_duckdb PROPERTIES OUTPUT_NAME predjit SUFFIX .duckdb_extension)
# DuckDB reports a failed allocation by an exception, which passes through these frames.
target_compile_options(predjit_duckdb PRIVATE -fexceptions)
target_link_options(predjit_duckdb PRIVATE -s)

set(headers ${PREDJIT_DUCKDB_INCLUDE_DIR})
if(NOT headers)
  find_program(NPM npm REQUIRED)
  set(headers ${CMAKE_CURRENT_BINARY_DIR}/include)
  add_custom_command(OUTPUT ${headers}/duckdb.h ${headers}/duckdb_extension.h
    COMMAND ${CMAKE_COMMAND} -DNPM=${NPM} -DFOLDER=${headers}
            -P ${CMAKE_CURRENT_SOURCE_DIR}/FetchHeaders.cmake
    DEPENDS FetchHeaders.cmake
    COMMENT "Fetching DuckDB's headers" VERBATIM)
  add_custom_target(predjit_duckdb_headers DEPENDS ${headers}/duckdb.h ${headers}/duckdb_extension.h)
  add_dependencies(predjit_duckdb predjit_duckdb_headers)
  add_dependencies(predjit_generated_headers predjit_duckdb_headers)
endif()
target_include_directories(predjit_duckdb SYSTEM PRIVATE ${headers})

if(CMAKE_SYSTEM_PROCESSOR MATCHES "^(aarch64|arm64)$")
  set(platform linux_arm64)
else()
  set(platform linux_amd64)
endif()
add_custom_command(TARGET predjit_duckdb POST_BUILD
  COMMAND sh ${CMAKE_CURRENT_SOURCE_DIR}/append-footer
          $<TARGET_FILE:predjit_duckdb> v${PROJECT_VERSION} ${platform}
  VERBATIM)

# As a plain file, since stripping it would lose the footer.
install(FILES $<TARGET_FILE:predjit_duckdb> DESTINATION ${CMAKE_INSTALL_LIBDIR}/predjit
  COMPONENT duckdb)
