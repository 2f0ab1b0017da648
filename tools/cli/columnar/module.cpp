#include "tools/cli/columnar/module.hpp"

#include <dlfcn.h>
#include <malloc.h>

#include <cstdlib>
#include <filesystem>

#include "tools/cli/output/messages.hpp"

namespace pj::cli::columnar {
namespace {

// Arrow's own allocator takes huge pages for every thread and size, which needs twice the memory.
// The system's is as quick, if it keeps the buffers of one row group for the next.
void choose_allocator() {
  constexpr int kept_bytes = 32 << 20;
  setenv("ARROW_DEFAULT_MEMORY_POOL", "system", 0);
  mallopt(M_MMAP_THRESHOLD, kept_bytes);
  mallopt(M_TRIM_THRESHOLD, 4 * kept_bytes);
}

// It is in a folder beside the library, in a build as in an installation.
const Module* open_module(unsigned threads) {
  choose_allocator();
  Dl_info library{};
  dladdr(reinterpret_cast<void*>(&predjit_version), &library);
  const std::filesystem::path path =
      std::filesystem::path(library.dli_fname).parent_path() / "predjit/predjit_columnar.so";
  void* handle = dlopen(path.c_str(), RTLD_LAZY | RTLD_LOCAL);
  const void* found = handle != nullptr ? dlsym(handle, module_symbol) : nullptr;
  if (found == nullptr) {
    throw Failure(Status::InputOutput,
                  "Parquet and Arrow files need the module with Apache Arrow, which is missing: " +
                      escaped(dlerror()),
                  "build predjit with PREDJIT_BUILD_COLUMNAR on; that needs Apache Arrow C++, or "
                  "pip to fetch it");
  }
  const auto* module = static_cast<const Module*>(found);
  module->set_threads(threads);
  return module;
}

}  // namespace

const Module& load_module(unsigned threads) {
  static const Module* const module = open_module(threads);
  return *module;
}

}  // namespace pj::cli::columnar
