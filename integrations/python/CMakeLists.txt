# The module predjit._native. pip builds it, but -DSKBUILD=ON also adds it to any build folder,
# whose python/ then holds the package, given a Python_EXECUTABLE that has nanobind.
find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
execute_process(COMMAND ${Python_EXECUTABLE} -m nanobind --cmake_dir
  OUTPUT_VARIABLE nanobind_ROOT OUTPUT_STRIP_TRAILING_WHITESPACE COMMAND_ERROR_IS_FATAL ANY)
find_package(nanobind CONFIG REQUIRED)

set(package ${PROJECT_BINARY_DIR}/python/predjit)
predjit_sources(sources ${CMAKE_CURRENT_SOURCE_DIR}/native)
nanobind_add_module(predjit_python NOMINSIZE NB_SUPPRESS_WARNINGS ${sources})
target_include_directories(predjit_python PRIVATE ${PROJECT_SOURCE_DIR})
target_link_libraries(predjit_python PRIVATE predjit Threads::Threads)
# Unlike a RUNPATH, an RPATH also finds the libraries that libpredjit needs.
target_link_options(predjit_python PRIVATE LINKER:--disable-new-dtags)
set_target_properties(predjit_python PROPERTIES
  OUTPUT_NAME _native LIBRARY_OUTPUT_DIRECTORY ${package} INSTALL_RPATH $ORIGIN/lib)

file(MAKE_DIRECTORY ${package})
file(GLOB modules CONFIGURE_DEPENDS predjit/*.py)
foreach(module IN LISTS modules)
  cmake_path(GET module FILENAME name)
  file(CREATE_LINK ${module} ${package}/${name} SYMBOLIC)
endforeach()

install(TARGETS predjit_python LIBRARY DESTINATION predjit COMPONENT python)
predjit_install_licences(predjit/licenses python)
file(GLOB nanobind_licence ${nanobind_ROOT}/../../nanobind-*.dist-info/licenses/LICENSE)
install(FILES ${nanobind_licence} DESTINATION predjit/licenses RENAME nanobind.txt COMPONENT python)
# nanobind's hash table has its licence only as the first comment of its header.
file(READ ${nanobind_ROOT}/../ext/robin_map/include/tsl/robin_map.h header)
string(FIND "${header}" "*/" end)
string(SUBSTRING "${header}" 0 ${end} comment)
file(WRITE ${CMAKE_CURRENT_BINARY_DIR}/robin-map.txt "${comment}*/\n")
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/robin-map.txt DESTINATION predjit/licenses COMPONENT python)
install(CODE "set(module $<TARGET_FILE:predjit_python>)
              set(strip ${CMAKE_STRIP})
              include(${CMAKE_CURRENT_SOURCE_DIR}/Bundle.cmake)" COMPONENT python)
