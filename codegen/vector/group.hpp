// A group is the rows that vector code evaluates at once, one in each lane.
#pragma once

#include <unordered_map>

#include "codegen/emit/kernel_args.hpp"
#include "codegen/vector/vector_value.hpp"

namespace pj {

struct Group {
  // Emits the node by its form, unless it is known.
  VectorValue value_of(Node node);
  VectorValue argument(Node node, size_t index) { return value_of((*node)[index]); }

  [[nodiscard]] Emitter& code() const { return no_rows.emitter(); }
  [[nodiscard]] unsigned count() const { return no_rows.type().bits; }

  Val no_rows;  // an integer with a zero for each row
  const Options& options;
  Overread& overread;
  std::unordered_map<Node, VectorValue> known{};
  // These are missing in a row function, where the one text is known from the start.
  const Arguments* args = nullptr;
  const Kernel* kernel = nullptr;
  Val first_row{};
};

// Writes a kernel that stores what `evaluate` makes of each group.
Overread emit_groups(Emitter& code, const Kernel& kernel, const Options& options,
                     const std::function<VectorValue(Group&)>& evaluate);

// The forms that are longer than a row of the table in forms.cpp.

// leaves.cpp
VectorValue emit_input(Group& group, size_t index);
VectorValue emit_constant(Group& group, Node node);

// logic.cpp
VectorValue emit_junction(Group& group, Node node);
VectorValue emit_is_true(Group& group, Node node);
VectorValue emit_if(Group& group, Node node);
VectorValue emit_coalesce(Group& group, Node node);
VectorValue emit_require(Group& group, Node node);

}  // namespace pj
