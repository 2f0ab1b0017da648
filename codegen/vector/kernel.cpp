// The Vector kernel:
//
//   for (row = 0; row < rows; row += lanes)
//     evaluate every node for these rows at once, and store three bits for each row
#include "codegen/vector/group.hpp"
#include "codegen/vector/kernels.hpp"

namespace pj {

Overread emit_groups(Emitter& code, const Kernel& kernel, const Options& options,
                     const std::function<VectorValue(Group&)>& evaluate) {
  std::vector<Storage> storages;
  storages.reserve(kernel.inputs.size());
  for (const KernelOperand& input : kernel.inputs) storages.push_back(input.storage);
  Arguments args(code, storages);
  const Val payloads = args.member(offsetof(KernelArgs, payloads));
  // A register of 32-bit lanes, but no less than a byte of a bitmap.
  const unsigned count = std::max(8U, code.target().vector_bytes / 4);
  Overread overread;
  code.for_each(args.rows, count, [&](Val first_row) {
    Group group{
        code.constant(integer_of(count), 0), options, overread, {}, &args, &kernel, first_row};
    const VectorValue result = evaluate(group);
    const Val byte = first_row >> 3;
    if (kernel.expression->type == Type::Boolean) {
      (args.truth + byte).store(result.value);
    } else {
      const bool is_real = result.value.type().kind == ValueType::Real;
      (payloads + first_row * sizeof(int64_t))
          .store(is_real ? result.value : widened(result.value));
    }
    (args.null + byte).store(result.null);
    (args.undecided + byte).store(result.undecided);
  });
  return overread;
}

Overread emit_vector(Emitter& code, const Kernel& kernel, const Options& options) {
  return emit_groups(code, kernel, options,
                     [&](Group& group) { return group.value_of(kernel.expression); });
}

}  // namespace pj
