#include "codegen/jit/session.hpp"

#include <llvm/ExecutionEngine/JITLink/EHFrameSupport.h>
#include <llvm/ExecutionEngine/Orc/Core.h>
#include <llvm/ExecutionEngine/Orc/ObjectLinkingLayer.h>
#include <llvm/IR/LegacyPassManager.h>
#include <llvm/IR/Verifier.h>
#include <llvm/MC/TargetRegistry.h>
#include <llvm/Pass.h>
#include <llvm/Support/SmallVectorMemoryBuffer.h>
#include <llvm/Support/TargetSelect.h>
#include <llvm/Target/TargetMachine.h>
#include <llvm/TargetParser/Host.h>
#include <llvm/Transforms/Scalar.h>

#include <array>
#include <atomic>
#include <cmath>
#include <mutex>
#include <unordered_set>

#include "engine/base/error.hpp"
#include "engine/base/memory.hpp"
#include "runtime/core/fork_delay.h"

namespace pj {
namespace {

namespace orc = llvm::orc;

void check(llvm::Error error, predjit_code code = PREDJIT_INTERNAL_ERROR) {
  if (error) throw Error(code, "cannot load native code: " + llvm::toString(std::move(error)));
}

template <typename Value>
Value checked(llvm::Expected<Value> value, predjit_code code = PREDJIT_INTERNAL_ERROR) {
  check(value.takeError(), code);
  return std::move(*value);
}

class Session {
 public:
  static Session& instance() {
    // Never destroyed: code may be in use while the process exits.
    static auto* const session = new Session;
    return *session;
  }

  void import(const std::string& name, const void* address) {
    const std::lock_guard lock(mutex_);
    if (imported_.contains(name)) return;
    check(library_.define(orc::absoluteSymbols(
        {{session_.intern(name),
          {orc::ExecutorAddr::fromPtr(address), llvm::JITSymbolFlags::Callable}}})));
    imported_.insert(name);
  }

  std::unique_ptr<LoadedCode> load(std::unique_ptr<llvm::MemoryBuffer> object,
                                   std::span<const std::string> functions) {
    constexpr size_t pages_beyond_the_object = size_t{3} * page_bytes;
    auto loaded = std::make_unique<Loaded>();
    loaded->bytes = object->getBufferSize() + pages_beyond_the_object;
    loaded->tracker = library_.createResourceTracker();
    check(linker_.add(loaded->tracker, std::move(object)));
    for (const std::string& function : functions) {
      // Linking fails only where the system refuses memory or will not make it executable.
      const auto symbol = checked(session_.lookup({&library_}, function), PREDJIT_JIT_UNAVAILABLE);
      loaded->addresses.push_back(symbol.getAddress().toPtr<void*>());
    }
    return loaded;
  }

  // Making a machine costs as much as compiling a small kernel, and one serves one thread at a
  // time.
  std::shared_ptr<llvm::TargetMachine> borrow_machine(const Target& target) {
    const auto give_back = [this, cpu = target.cpu](llvm::TargetMachine* machine) {
      const std::lock_guard lock(mutex_);
      if (auto& idle = idle_machines_[cpu]; !idle) {
        idle.reset(machine);
      } else {
        delete machine;
      }
    };
    {
      const std::lock_guard lock(mutex_);
      if (auto& idle = idle_machines_[target.cpu]) return {idle.release(), give_back};
    }
    const std::string triple = llvm::sys::getProcessTriple();
    const char* model = llvm::Triple(triple).isX86() ? "x86-64" : "generic";
    std::string problem;
    const llvm::Target* found = llvm::TargetRegistry::lookupTarget(triple, problem);
    if (found == nullptr) throw Error(PREDJIT_JIT_UNAVAILABLE, problem);
    // JITLink 19 relaxes a call wrongly if its target is in the lowest 4 GiB, as the runtime is
    // under Valgrind (llvm-project pull request 190179).
    llvm::TargetOptions options;
    options.MCOptions.X86RelaxRelocations = false;
    return {found->createTargetMachine(triple, model, target.features, options, llvm::Reloc::PIC_,
                                       llvm::CodeModel::Small, llvm::CodeGenOptLevel::Less, true),
            give_back};
  }

 private:
  struct Loaded final : LoadedCode {
    ~Loaded() override {
      const ForkDelay delay;
      llvm::consumeError(tracker->remove());
      tracker = nullptr;
      instance().session_.getSymbolStringPool()->clearDeadEntries();
    }
    orc::ResourceTrackerSP tracker;
  };

  // With this dispatcher ORC starts no thread.
  Session()
      : session_(checked(orc::SelfExecutorProcessControl::Create(
            nullptr, std::make_unique<orc::InPlaceTaskDispatcher>()))),
        linker_(session_),
        library_(session_.createBareJITDylib("predjit")) {
    llvm::InitializeNativeTarget();
    llvm::InitializeNativeTargetAsmPrinter();
    // A failed look-up returns the error as well.
    session_.setErrorReporter(llvm::consumeError);
    // So that std::bad_alloc can pass through generated code.
    linker_.addPlugin(std::make_unique<orc::EHFrameRegistrationPlugin>(
        session_, std::make_unique<llvm::jitlink::InProcessEHFrameRegistrar>()));

    // What LLVM calls where the processor lacks an instruction.
    using Rounding = double(double);
    const std::array<std::pair<const char*, Rounding*>, 4> roundings{
        {{"floor", ::floor}, {"ceil", ::ceil}, {"trunc", ::trunc}, {"roundeven", ::roundeven}}};
    for (const auto& [name, function] : roundings) import(name, reinterpret_cast<void*>(function));
    import("memcpy", reinterpret_cast<void*>(&::memcpy));
    import("memmove", reinterpret_cast<void*>(&::memmove));
    import("memset", reinterpret_cast<void*>(&::memset));
    import("memcmp", reinterpret_cast<void*>(&::memcmp));
  }

  orc::ExecutionSession session_;
  orc::ObjectLinkingLayer linker_;
  orc::JITDylib& library_;
  std::mutex mutex_;
  std::unordered_set<std::string> imported_;
  std::unordered_map<Cpu, std::unique_ptr<llvm::TargetMachine>> idle_machines_;
};

llvm::SmallVector<char, 0> emit(llvm::Module& module, const Target& target,
                                llvm::CodeGenFileType type) {
  const std::shared_ptr<llvm::TargetMachine> machine = Session::instance().borrow_machine(target);
  llvm::SmallVector<char, 0> bytes;
  llvm::raw_svector_ostream stream(bytes);
  llvm::legacy::PassManager passes;
  if (machine->addPassesToEmitFile(passes, stream, nullptr, type)) {
    throw Error(PREDJIT_JIT_UNAVAILABLE, "LLVM cannot generate code for this processor");
  }
  passes.run(module);
  return bytes;
}

}  // namespace

void register_import(const std::string& name, const void* address) {
  Session::instance().import(name, address);
}

Module::Module(Target target, size_t most_instructions)
    : target_(std::move(target)),
      most_instructions_(most_instructions),
      context_(std::make_unique<llvm::LLVMContext>()),
      module_(std::make_unique<llvm::Module>("predjit", *context_)) {
  const auto machine = Session::instance().borrow_machine(target_);
  module_->setTargetTriple(machine->getTargetTriple().str());
  module_->setDataLayout(machine->createDataLayout());
}

Module::~Module() = default;

// The emitters write the code that they want, so it only needs its variables put in registers and
// what is unused dropped.
void Module::optimize() {
  std::string problems;
  llvm::raw_string_ostream stream(problems);
  if (llvm::verifyModule(*module_, &stream)) {
    throw Error(PREDJIT_INTERNAL_ERROR, "generated code is not valid: " + problems);
  }
  llvm::legacy::FunctionPassManager passes(module_.get());
  passes.add(llvm::createSROAPass());
  passes.add(llvm::createEarlyCSEPass());
  passes.add(llvm::createCFGSimplificationPass());
  passes.add(llvm::createDeadCodeEliminationPass());
  passes.doInitialization();
  for (llvm::Function& function : *module_) {
    if (function.isDeclaration()) continue;
    function.setUWTableKind(llvm::UWTableKind::Sync);
    function.addFnAttr("tune-cpu", "generic");
    passes.run(function);
  }
  passes.doFinalization();
  if (module_->getInstructionCount() > most_instructions_) {
    throw Error(PREDJIT_LIMIT_EXCEEDED, "the expression is too large to compile");
  }
}

std::unique_ptr<LoadedCode> Module::load(std::span<const std::string> functions) {
  static std::atomic<uint64_t> last_module;
  const std::string prefix = "kernel" + std::to_string(++last_module) + ".";
  std::vector<std::string> symbols;
  for (const std::string& name : functions) {
    module_->getFunction(name)->setName(symbols.emplace_back(prefix + name));
  }
  optimize();
  auto object = std::make_unique<llvm::SmallVectorMemoryBuffer>(
      emit(*module_, target_, llvm::CodeGenFileType::ObjectFile), false);
  return Session::instance().load(std::move(object), symbols);
}

std::string Module::list_ir() {
  optimize();
  std::string text;
  llvm::raw_string_ostream(text) << *module_;
  return text;
}

size_t Module::hash() const {
  std::string text = LLVM_VERSION_STRING + target_.features;
  llvm::raw_string_ostream(text) << *module_;
  return std::hash<std::string>()(text);
}

std::string Module::object_file() {
  optimize();
  const auto bytes = emit(*module_, target_, llvm::CodeGenFileType::ObjectFile);
  return {bytes.begin(), bytes.end()};
}

std::string Module::list_assembly() {
  optimize();
  const auto text = emit(*module_, target_, llvm::CodeGenFileType::AssemblyFile);
  return {text.begin(), text.end()};
}

}  // namespace pj
