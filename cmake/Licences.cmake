# Run at install time: copies the licence texts of others' code that a package carries.

cmake_policy(VERSION 3.25)

# Each argument after `folder` is a file of that code. Debian knows whose it is.
function(predjit_copy_licences folder)
  set(folder $ENV{DESTDIR}${folder})
  file(MAKE_DIRECTORY ${folder})
  foreach(carried IN LISTS ARGN)
    # Debian records some files of /usr/lib under /lib.
    file(REAL_PATH ${carried} path)
    string(REGEX REPLACE "^/usr" "" path ${path})
    execute_process(COMMAND dpkg-query --search *${path} OUTPUT_VARIABLE owner ERROR_QUIET)
    string(REGEX MATCH "^[^:,]+" package "${owner}")
    set(copyright /usr/share/doc/${package}/copyright)
    if(NOT EXISTS ${copyright})
      message(WARNING "No licence was found for ${carried}: add it before you pass this package on.")
      continue()
    endif()
    file(COPY_FILE ${copyright} ${folder}/${package}.txt)
    file(READ ${copyright} text)
    string(REGEX MATCHALL "/usr/share/common-licenses/[A-Za-z0-9.-]*[A-Za-z0-9]" cited "${text}")
    foreach(licence IN LISTS cited)
      cmake_path(GET licence FILENAME name)
      file(COPY_FILE ${licence} ${folder}/${name}.txt)
    endforeach()
  endforeach()
endfunction()
