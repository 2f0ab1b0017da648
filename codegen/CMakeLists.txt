find_package(LLVM 19.1 REQUIRED CONFIG HINTS /usr/lib/llvm-19)
llvm_map_components_to_libnames(llvm_libraries orcjit native scalaropts)

predjit_sources(sources ${CMAKE_CURRENT_SOURCE_DIR})
add_library(predjit_codegen OBJECT ${sources})
target_include_directories(predjit_codegen SYSTEM PRIVATE ${LLVM_INCLUDE_DIRS})
target_link_libraries(predjit_codegen PUBLIC predjit_engine ${llvm_libraries})
# This code only describes kernels, so its own speed matters less than its build time.
target_compile_options(predjit_codegen PRIVATE -O1)
