# How every target of this project is compiled and linked.
include(CheckLinkerFlag)
include(GNUInstallDirs)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
set(CMAKE_C_FLAGS_RELEASE "-O2 -DNDEBUG")
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")

set(CMAKE_C_STANDARD 17)
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_C_VISIBILITY_PRESET hidden)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
set(CMAKE_LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)

find_program(CCACHE ccache)
if(CCACHE AND PROJECT_IS_TOP_LEVEL)
  set(CMAKE_C_COMPILER_LAUNCHER ${CCACHE})
  set(CMAKE_CXX_COMPILER_LAUNCHER ${CCACHE})
endif()

# No fused multiply-add: the runtime must round exactly as generated code does.
add_compile_options(-Wall -Wextra -Wno-missing-field-initializers -ffp-contract=off)
# A module would link without such a function, and fail only when its host loads it.
add_compile_options($<$<COMPILE_LANGUAGE:C>:-Werror=implicit-function-declaration>)
if(PREDJIT_WARNINGS_AS_ERRORS)
  add_compile_options(-Werror)
endif()
if(PREDJIT_SANITIZE)
  add_compile_options(-fsanitize=${PREDJIT_SANITIZE} -fno-sanitize-recover=all -g1)
  add_link_options(-fsanitize=${PREDJIT_SANITIZE})
endif()

# lld links LLVM's archives several times faster than the default linker.
set(PREDJIT_LLD_FLAGS -B/usr/lib/llvm-19/bin -fuse-ld=lld)
check_linker_flag(CXX "${PREDJIT_LLD_FLAGS}" PREDJIT_HAS_LLD)
if(PREDJIT_HAS_LLD)
  add_link_options(${PREDJIT_LLD_FLAGS})
endif()

find_package(Threads REQUIRED)
find_package(fmt REQUIRED)

# Sets `variable` to the C and C++ sources below the given folder.
function(predjit_sources variable folder)
  file(GLOB_RECURSE found CONFIGURE_DEPENDS ${folder}/*.c ${folder}/*.cpp)
  set(${variable} ${found} PARENT_SCOPE)
endfunction()
