# Puts duckdb.h and duckdb_extension.h into FOLDER. They come from npm's package of DuckDB, which is
# only unpacked: none of its scripts run.
set(version 1.4.4)
set(checksum 5bb967dcbcd517670ba5f169f238fb9d6787e53752c60ebe24386169d76941ed)

set(work ${FOLDER}/download)
file(MAKE_DIRECTORY ${work})
execute_process(COMMAND ${NPM} pack --ignore-scripts --loglevel=error duckdb@${version}
  WORKING_DIRECTORY ${work} OUTPUT_QUIET COMMAND_ERROR_IS_FATAL ANY)
set(archive ${work}/duckdb-${version}.tgz)
file(SHA256 ${archive} found)
if(NOT found STREQUAL checksum)
  message(FATAL_ERROR "${archive} has the checksum ${found}, not ${checksum}")
endif()

set(inside package/src/duckdb/src/include)
file(ARCHIVE_EXTRACT INPUT ${archive} DESTINATION ${work} TOUCH
  PATTERNS ${inside}/duckdb.h ${inside}/duckdb_extension.h)
foreach(header duckdb.h duckdb_extension.h)
  file(RENAME ${work}/${inside}/${header} ${FOLDER}/${header})
endforeach()
file(REMOVE_RECURSE ${work})
