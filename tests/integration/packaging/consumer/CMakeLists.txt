# Someone else's project, which finds predjit or, given a URL, fetches it.
cmake_minimum_required(VERSION 3.25)
project(consumer LANGUAGES CXX)

if(URL)
  include(FetchContent)
  set(PREDJIT_BUILD_CLI OFF)
  FetchContent_Declare(predjit GIT_REPOSITORY ${URL} GIT_TAG ${TAG})
  FetchContent_MakeAvailable(predjit)
else()
  find_package(predjit 0.1 REQUIRED)
endif()

add_executable(consumer main.cpp)
target_compile_features(consumer PRIVATE cxx_std_20)
target_link_libraries(consumer PRIVATE predjit::predjit)
