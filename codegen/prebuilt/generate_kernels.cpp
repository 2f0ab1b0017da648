// Usage: predjit_generate_kernels baseline|avx2|avx512 STEM
//
// Writes the prebuilt kernels for a level of processor to STEM.o, and their table to STEM.cpp.
#include <fmt/format.h>

#include <fstream>
#include <iterator>

#include "codegen/prebuilt/kernels.hpp"

namespace pj {
namespace {

std::string read_file(const std::string& path) {
  std::ifstream file(path, std::ios::binary);
  return {std::istreambuf_iterator<char>(file), {}};
}

void write_file(const std::string& path, std::string_view bytes) {
  std::ofstream file(path, std::ios::binary);
  if (!file.write(std::data(bytes), std::ssize(bytes)).flush())
    throw std::runtime_error("cannot write " + path);
}

void generate(const std::string& level, const std::string& stem) {
  Module module(target_for(level == "avx512" ? Cpu::Avx512
                           : level == "avx2" ? Cpu::Avx2
                                             : Cpu::Baseline),
                SIZE_MAX);
  std::string declarations;
  std::string entries;
  for (const Signature& signature : prebuilt_signatures()) {
    const std::string name =
        fmt::format("pj_{}_{}_{:x}", name_of(signature), level, signature.key());
    Emitter code(module, name, nothing, {pointer});
    const Overread overread = emit_prebuilt(code, signature);
    code.finish();
    declarations += fmt::format("void {}(const pj::KernelArgs*);\n", name);
    entries += fmt::format("{{{}U, {{{}, {{{}, {}}}}}}},\n", signature.key(), name, overread.before,
                           overread.after);
  }
  const std::string table = fmt::format(
      "// From code with the hash {:x}.\n#include \"codegen/prebuilt/table.hpp\"\nextern \"C\" "
      "{{\n{}}}\n"
      "std::span<const pj::PrebuiltKernel> pj::prebuilt_for_{}() {{\n"
      "static constexpr PrebuiltKernel table[] = {{\n{}}};\nreturn table;\n}}\n",
      module.hash(), declarations, level, entries);
  // Most changes to the engine leave the kernels as they were, and compiling them takes long.
  if (read_file(stem + ".cpp") == table && std::ifstream(stem + ".o").good()) return;
  write_file(stem + ".o", module.object_file());
  write_file(stem + ".cpp", table);
}

}  // namespace

// This program plans nothing.
const NativeKernel* find_prebuilt(const Signature& /*signature*/, Cpu /*cpu*/) { return nullptr; }

}  // namespace pj

int main(int count, char** arguments) {
  try {
    if (count != 3) throw std::runtime_error("give a level of processor and a path");
    pj::generate(arguments[1], arguments[2]);
  } catch (const std::exception& error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 1;
  }
}
