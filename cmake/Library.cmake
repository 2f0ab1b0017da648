# libpredjit: the three layers with LLVM linked in, exporting nothing but predjit_*.
set(PREDJIT_EXPORTS ${PROJECT_SOURCE_DIR}/cmake/exports.map)

add_library(predjit SHARED)
add_library(predjit::predjit ALIAS predjit)
target_link_libraries(predjit PRIVATE predjit_codegen predjit_engine predjit_runtime)
target_include_directories(predjit PUBLIC
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/engine/include>
  $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_link_options(predjit PRIVATE
  LINKER:--version-script=${PREDJIT_EXPORTS} LINKER:--gc-sections LINKER:--as-needed
  # The cache and the JIT live as long as the process, so dlclose must leave the library in place.
  LINKER:-z,nodelete)
set_target_properties(predjit PROPERTIES
  VERSION ${PROJECT_VERSION} SOVERSION 0 LINK_DEPENDS ${PREDJIT_EXPORTS})
