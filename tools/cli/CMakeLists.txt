find_package(PkgConfig REQUIRED)
find_package(ZLIB REQUIRED)
find_package(simdjson REQUIRED)
pkg_check_modules(ZSTD REQUIRED IMPORTED_TARGET libzstd)

# The readers know nothing of the engine, so tests and fuzzers can link them alone.
predjit_sources(sources ${CMAKE_CURRENT_SOURCE_DIR}/input)
add_library(predjit_readers STATIC ${sources} messages.cpp)
target_include_directories(predjit_readers PUBLIC ${PROJECT_SOURCE_DIR})
target_link_libraries(predjit_readers PUBLIC fmt::fmt simdjson::simdjson ZLIB::ZLIB PkgConfig::ZSTD)

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
list(FILTER sources EXCLUDE REGEX "/messages.cpp$")
add_executable(predjit_cli ${sources})
target_link_libraries(predjit_cli PRIVATE predjit_readers predjit Threads::Threads)
set_target_properties(predjit_cli PROPERTIES OUTPUT_NAME predjit)
