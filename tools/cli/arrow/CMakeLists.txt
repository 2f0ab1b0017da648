# The module for Parquet and Arrow files: on the system's Apache Arrow, or else on that of PyPI's
# pyarrow, whose libraries are then installed beside it.
set(oldest_arrow 25)
set(pyarrow_version 26.0.1)
set(module_folder ${CMAKE_LIBRARY_OUTPUT_DIRECTORY}/predjit)
set(installed_folder ${CMAKE_INSTALL_LIBDIR}/predjit)

find_package(Parquet CONFIG QUIET)
if(Parquet_FOUND AND Parquet_VERSION VERSION_GREATER_EQUAL oldest_arrow)
  set(arrow_libraries Parquet::parquet_shared Arrow::arrow_shared)
else()
  set(wheel ${PROJECT_BINARY_DIR}/pyarrow-${pyarrow_version})
  if(NOT EXISTS ${wheel})
    find_package(Python3 COMPONENTS Interpreter)
    execute_process(RESULT_VARIABLE status COMMAND ${Python3_EXECUTABLE} -m pip install --quiet
      --disable-pip-version-check --root-user-action=ignore --no-deps --no-compile
      --only-binary=:all: --upgrade --target ${wheel}.part pyarrow==${pyarrow_version})
    if(NOT status EQUAL 0)
      message(WARNING "Neither Apache Arrow nor pip's pyarrow was found, so the command line "
        "will not read or write Parquet and Arrow files.")
      return()
    endif()
    file(RENAME ${wheel}.part ${wheel})
  endif()
  file(GLOB arrow_libraries ${wheel}/pyarrow/libparquet.so.* ${wheel}/pyarrow/libarrow.so.*)
  set(arrow_headers ${wheel}/pyarrow/include)
  install(FILES ${arrow_libraries} DESTINATION ${installed_folder} COMPONENT core)
  install(DIRECTORY ${wheel}/pyarrow-${pyarrow_version}.dist-info/licenses/
    DESTINATION ${CMAKE_INSTALL_DOCDIR}/licenses/apache-arrow COMPONENT core)
endif()

predjit_sources(sources ${CMAKE_CURRENT_SOURCE_DIR})
add_library(predjit_arrow OBJECT ${sources})
target_include_directories(predjit_arrow PUBLIC
  ${PROJECT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/engine/include)
target_include_directories(predjit_arrow SYSTEM PUBLIC ${arrow_headers})
target_compile_options(predjit_arrow PRIVATE -ftree-vectorize)
target_link_libraries(predjit_arrow PUBLIC ${arrow_libraries})

add_library(predjit_columnar MODULE)
target_link_libraries(predjit_columnar PRIVATE predjit_arrow)
set_target_properties(predjit_columnar PROPERTIES
  PREFIX "" LIBRARY_OUTPUT_DIRECTORY ${module_folder} INSTALL_RPATH $ORIGIN)
add_dependencies(predjit_cli predjit_columnar)
install(TARGETS predjit_columnar DESTINATION ${installed_folder} COMPONENT core)
