// What the two sources of the emitter share. No other source that writes code sees LLVM.
#pragma once

#include <llvm/IR/IRBuilder.h>

#include "codegen/emit/emitter.hpp"

namespace pj {

struct Emitter::State {
  llvm::IRBuilder<> ir;
  llvm::Function* function = nullptr;
};

inline llvm::Type* type_of(llvm::IRBuilder<>& ir, ValueType type) {
  if (type == nothing) return ir.getVoidTy();
  llvm::Type* element = ir.getPtrTy();
  if (type.kind == ValueType::Integer) element = ir.getIntNTy(type.bits);
  if (type.kind == ValueType::Real) element = type.bits == 32 ? ir.getFloatTy() : ir.getDoubleTy();
  return type.lanes == 0 ? element : llvm::FixedVectorType::get(element, type.lanes);
}

}  // namespace pj
