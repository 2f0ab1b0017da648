// The process's ORC session, which turns modules into native code.
//
// Each module has an LLVMContext of its own, freed when it is compiled, and a resource tracker that
// frees its code. LLVM's global options are left alone, as the process may hold another LLVM.
#pragma once

#include <memory>
#include <span>
#include <string>
#include <vector>

#include "codegen/jit/target.hpp"

namespace llvm {
class LLVMContext;
class Module;
}  // namespace llvm

namespace pj {

// The addresses of a module's functions, valid while this lives.
class LoadedCode {
 public:
  virtual ~LoadedCode() = default;

  std::vector<void*> addresses;
  size_t bytes = 0;
};

class Module {
 public:
  // Finishing a module that has more instructions throws PREDJIT_LIMIT_EXCEEDED.
  Module(Target target, size_t most_instructions);
  ~Module();

  [[nodiscard]] llvm::Module& get() const { return *module_; }
  [[nodiscard]] const Target& target() const { return target_; }

  // It changes with the code so far, the target and the version of LLVM.
  [[nodiscard]] size_t hash() const;

  // Each of these finishes the module.
  std::unique_ptr<LoadedCode> load(std::span<const std::string> functions);
  std::string list_ir();
  std::string list_assembly();
  std::string object_file();

 private:
  void optimize();

  Target target_;
  size_t most_instructions_;
  std::unique_ptr<llvm::LLVMContext> context_;
  std::unique_ptr<llvm::Module> module_;
};

// Generated code can call only what is imported, since the JIT never searches the process. A name
// must stand for one address in every module.
void register_import(const std::string& name, const void* address);

}  // namespace pj
