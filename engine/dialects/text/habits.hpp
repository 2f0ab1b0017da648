// Nearly anything is an operand of the text dialect, so a habit from another language is no error
// there. It only gives another answer.
#pragma once

#include "engine/dialects/text/parser.hpp"
#include "engine/ir/builder.hpp"

namespace pj::text {

void warn_of_habits(Builder& builder, const Chain& chain);

}  // namespace pj::text
