find_path(SQLITE_INCLUDE_DIR sqlite3ext.h REQUIRED)

predjit_add_extension(predjit_sqlite sqlite3_predjitsqlite_init)
target_include_directories(predjit_sqlite SYSTEM PRIVATE ${SQLITE_INCLUDE_DIR})

install(TARGETS predjit_sqlite DESTINATION ${CMAKE_INSTALL_LIBDIR}/predjit COMPONENT sqlite)
