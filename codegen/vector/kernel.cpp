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
  // The groups come from each stream in turn, and the processor follows those best by itself.
  const Val stream_rows = args.member(offsetof(KernelArgs, stream_rows), i64);
  for (Arguments::Input& input : args.inputs)
    input.bytes_ahead = select(stream_rows == 0, input.bytes_ahead, 0);
  const Val stride = max(stream_rows, count);
  const Val last_row = args.rows - count;
  const Variable next_row(code.constant(i64, 0));
  Overread overread;
  code.repeat([&] {
    const Val first_row = next_row.get();
    const Val further = first_row + stride;
    next_row.set(unpredictable_select(further <= last_row, further, further - last_row));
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
    return first_row != last_row;
  });
  return overread;
}

Overread emit_vector(Emitter& code, const Kernel& kernel, const Options& options) {
  return emit_groups(code, kernel, options,
                     [&](Group& group) { return group.value_of(kernel.expression); });
}

}  // namespace pj
