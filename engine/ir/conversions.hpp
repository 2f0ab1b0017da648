// A dialect asks for a value as a number, a text or a list without looking at its type. Where that
// type is known, it decides at once what the conversion comes to.
#pragma once

#include "engine/ir/builder.hpp"

namespace pj {

// The argument itself, or null, in place of the call. Gives nullptr if the call has work to do.
Node resolve_conversion(Builder& builder, Op op, const std::vector<Node>& arguments,
                        const Details& details);

// What the clocks of the options' zone show at a timestamp.
Node in_chosen_zone(Builder& builder, Node timestamp);

}  // namespace pj
