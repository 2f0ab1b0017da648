// Generates an InlineVectorTest: vector code for the one text of a single row.
#pragma once

#include "codegen/emit/emitter.hpp"
#include "engine/plan/inline_vector_tests.hpp"

namespace pj {

// Two conditions. The truth of a null means nothing.
struct Decision {
  Val truth;
  Val is_null;
};

// Goes to `undecided` where the plain code has to answer.
Decision emit_inline_vector_test(const InlineVectorTest& inline_test, Val start, Val size,
                                 Label undecided, const Options& options);

}  // namespace pj
