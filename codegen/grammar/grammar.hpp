// Native code for the operations on grammars.
#pragma once

#include "codegen/emit/emitter.hpp"
#include "engine/base/options.hpp"
#include "engine/ir/node.hpp"

namespace pj {

// An internal pj_function that does what the C function of a Parses or Capture node does.
std::unique_ptr<Emitter> emit_grammar(Module& module, Node node, const Options& options);

}  // namespace pj
