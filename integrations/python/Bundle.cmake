# Run at install time: copies the libraries that `module` needs into the package, but for those that
# every Linux has. A wheel holds no links, so each is stored under the name that is asked for.
cmake_policy(VERSION 3.25)
file(GET_RUNTIME_DEPENDENCIES MODULES ${module} RESOLVED_DEPENDENCIES_VAR libraries
  PRE_EXCLUDE_REGEXES "^ld-linux" "^lib(c|m|z|dl|rt|pthread|gcc_s|stdc[+][+])[.]so")

set(folder $ENV{DESTDIR}${CMAKE_INSTALL_PREFIX}/predjit/lib)
file(MAKE_DIRECTORY ${folder})
foreach(library IN LISTS libraries)
  cmake_path(GET library FILENAME name)
  execute_process(COMMAND ${strip} -o ${folder}/${name} ${library} COMMAND_ERROR_IS_FATAL ANY)
  file(RPATH_REMOVE FILE ${folder}/${name})
endforeach()

include(${CMAKE_CURRENT_LIST_DIR}/../../cmake/Licences.cmake)
list(FILTER libraries EXCLUDE REGEX "/libpredjit[^/]*$")
predjit_copy_licences(${CMAKE_INSTALL_PREFIX}/predjit/licenses ${libraries})
