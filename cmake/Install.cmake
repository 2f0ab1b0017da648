# `cmake --install`, and the Debian package. Both hold the component `core`: the library, its
# headers, the command line, and the files for find_package and pkg-config.
include(CMakePackageConfigHelpers)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/predjit)
set(generated ${PROJECT_BINARY_DIR}/package)

install(TARGETS predjit EXPORT predjit LIBRARY COMPONENT core)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/engine/include/predjit TYPE INCLUDE COMPONENT core)
predjit_install_licences(${CMAKE_INSTALL_DOCDIR}/licenses core)

# The library's own dependencies are private, so its exported target is the whole configuration.
install(EXPORT predjit NAMESPACE predjit:: FILE predjitConfig.cmake
  DESTINATION ${package_folder} COMPONENT core)
write_basic_package_version_file(${generated}/predjitConfigVersion.cmake
  COMPATIBILITY SameMajorVersion)
install(FILES ${generated}/predjitConfigVersion.cmake DESTINATION ${package_folder} COMPONENT core)

# Paths between installed files are relative, so that the prefix can be chosen late, or moved.
file(RELATIVE_PATH headers_from_library
  ${CMAKE_INSTALL_FULL_LIBDIR} ${CMAKE_INSTALL_FULL_INCLUDEDIR})
configure_file(${CMAKE_CURRENT_LIST_DIR}/predjit.pc.in ${generated}/predjit.pc @ONLY)
install(FILES ${generated}/predjit.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig COMPONENT core)

if(TARGET predjit_cli)
  file(RELATIVE_PATH library_from_program
    ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})
  set_target_properties(predjit_cli PROPERTIES INSTALL_RPATH $ORIGIN/${library_from_program})
  install(TARGETS predjit_cli RUNTIME COMPONENT core)
endif()

if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR DEB)
  set(CPACK_INSTALL_CMAKE_PROJECTS ${PROJECT_BINARY_DIR} predjit core /)
  set(CPACK_PACKAGE_VENDOR "The predjit project")
  set(CPACK_PACKAGE_CONTACT ${CPACK_PACKAGE_VENDOR})
  set(CPACK_PACKAGE_DESCRIPTION
    "Compiles filter expressions to native code: the command line, the library and its headers.")
  set(CPACK_STRIP_FILES ON)
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_SECTION database)
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  set(CPACK_DEBIAN_PACKAGE_DEPENDS tzdata)
  set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
  set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS_POLICY >=)
  include(CPack)
endif()
