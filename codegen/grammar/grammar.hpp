// Native code for the operations on grammars.
#pragma once

#include "codegen/jit/target.hpp"
#include "engine/ir/node.hpp"

namespace llvm {
class Function;
class Module;
}  // namespace llvm

namespace pj {

// An internal pj_function that does what the C function of a Parses or Capture node does, or
// nullptr if the grammar is too large to compile in reasonable time.
llvm::Function* emit_grammar(llvm::Module& module, Node node, const Target& target);

}  // namespace pj
