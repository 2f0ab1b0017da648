# libpredjit: the three layers with LLVM linked in, exporting nothing but predjit_*.
set(PREDJIT_EXPORTS ${PROJECT_SOURCE_DIR}/cmake/exports.map)

add_library(predjit SHARED)
add_library(predjit::predjit ALIAS predjit)
target_link_libraries(predjit PRIVATE predjit_codegen predjit_engine predjit_runtime predjit_prebuilt)
target_include_directories(predjit PUBLIC
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/engine/include>
  $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_link_options(predjit PRIVATE
  LINKER:--version-script=${PREDJIT_EXPORTS} LINKER:--gc-sections LINKER:--as-needed
  # The cache and the JIT live as long as the process: neither dlclose nor exit takes them down.
  LINKER:-z,nodelete LINKER:--wrap=__cxa_atexit)
set_target_properties(predjit PROPERTIES
  VERSION ${PROJECT_VERSION} SOVERSION 0 LINK_DEPENDS ${PREDJIT_EXPORTS})

# Installs the licences of what is compiled into the library, into a folder of the prefix.
function(predjit_install_licences folder component)
  install(CODE "include(\"${PROJECT_SOURCE_DIR}/cmake/Licences.cmake\")
    cmake_path(APPEND CMAKE_INSTALL_PREFIX \"${folder}\" OUTPUT_VARIABLE licences)
    predjit_copy_licences(\${licences} \"${LLVM_DIR}/LLVMConfig.cmake\"
      \"${FAST_FLOAT_INCLUDE_DIR}/fast_float/fast_float.h\" \"${DATE_INCLUDE_DIR}/date/date.h\"
      \"${PREDJIT_UNICODE_DIR}/CaseFolding.txt\")" COMPONENT ${component})
endfunction()
