find_package(LLVM 19.1 REQUIRED CONFIG HINTS /usr/lib/llvm-19)
llvm_map_components_to_libnames(llvm_libraries orcjit native scalaropts)

predjit_sources(sources ${CMAKE_CURRENT_SOURCE_DIR})
list(FILTER sources EXCLUDE REGEX "/prebuilt/(generate_kernels|table).cpp$")
add_library(predjit_codegen OBJECT ${sources})
target_include_directories(predjit_codegen SYSTEM PRIVATE ${LLVM_INCLUDE_DIRS})
target_link_libraries(predjit_codegen PUBLIC predjit_engine ${llvm_libraries})
# This code only describes kernels, so its own speed matters less than its build time.
target_compile_options(predjit_codegen PRIVATE -O1)

# The prebuilt kernels, which the same emitters write while the library is built.
add_executable(predjit_generate_kernels prebuilt/generate_kernels.cpp)
target_link_libraries(predjit_generate_kernels PRIVATE predjit_codegen predjit_engine predjit_runtime)
target_link_options(predjit_generate_kernels PRIVATE LINKER:--gc-sections)
set_target_properties(predjit_generate_kernels PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})

add_library(predjit_prebuilt STATIC prebuilt/table.cpp)
target_include_directories(predjit_prebuilt PRIVATE ${PROJECT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/engine/include)
set(levels baseline)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  list(APPEND levels avx2 avx512)
endif()
foreach(level IN LISTS levels)
  set(stem ${CMAKE_CURRENT_BINARY_DIR}/prebuilt_${level})
  add_custom_command(OUTPUT ${stem}.o ${stem}.cpp
    COMMAND predjit_generate_kernels ${level} ${stem} DEPENDS predjit_generate_kernels)
  target_sources(predjit_prebuilt PRIVATE ${stem}.o ${stem}.cpp)
endforeach()
