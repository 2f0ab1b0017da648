// Generated code can call only what is imported here: the JIT never searches the process.
#pragma once

#include <llvm/IR/DerivedTypes.h>
#include <llvm/IR/Module.h>

namespace pj {

// A name must stand for one address in every module.
llvm::FunctionCallee import_function(llvm::Module& module, llvm::StringRef name,
                                     llvm::FunctionType* type, const void* address);

}  // namespace pj
