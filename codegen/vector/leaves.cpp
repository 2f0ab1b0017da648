// The inputs of a kernel, and constants.
#include <algorithm>

#include "codegen/vector/group.hpp"
#include "engine/plan/backend.hpp"
#include "engine/plan/costs.hpp"

namespace pj {
namespace {

Val bits_at(const Group& group, Val bitmap) {
  return (bitmap + (group.first_row >> 3)).read(integer_of(group.count()));
}

// Loads a byte of each line of the next rows, if this group is the first of them.
void sweep(const Group& group, const TextRows& texts) {
  Emitter& code = group.code();
  code.when((group.first_row & (prefetch_rows - 1)) == 0, [&] {
    const Variable next(texts.from(group.first_row).start());
    const Val last_row = min(group.first_row + prefetch_rows, group.args->rows) - 1;
    const Val end = texts.from(last_row).end();
    code.when(below(next.get(), end), [&] {
      code.repeat([&] {
        next.get().touch();
        next.set(next.get() + line_bytes);
        return below(next.get(), end);
      });
    });
  });
}

// Enough lines for short rows, and fewer for a test so cheap that each counts.
void prefetch_text(const Group& group, const TextLanes& text, const Arguments::Input& input,
                   Storage storage) {
  const bool reads_dates = std::ranges::any_of(
      reachable({group.kernel->expression}),
      [](Node node) { return node->op == Op::ToTimestamp || node->op == Op::TicksInText; });
  const unsigned rows_in_a_line = reads_dates ? 2 : 4;
  for (unsigned i = 0; i < group.count() / rows_in_a_line; i++) {
    (storage == Storage::Offsets ? text.start(0) + input.bytes_ahead + i * line_bytes
                                 : text.start(i * rows_in_a_line) + input.bytes_ahead)
        .prefetch();
  }
}

void fetch_text(const Group& group, const TextLanes& text, const Arguments::Input& input,
                Storage storage) {
  input.prefetch_upcoming(group.first_row, group.count());
  if (storage != Storage::Offsets) return prefetch_text(group, text, input, storage);
  const Val is_swept = below(input.row_bytes - least_swept_row, most_swept_row - least_swept_row);
  group.code().when(is_swept, [&] { sweep(group, input.texts); });
  group.code().when(~is_swept, [&] { prefetch_text(group, text, input, storage); });
}

// The processor foresees a column of numbers best by itself, unless it has much else to do.
bool is_busy(const Kernel& kernel) {
  double work = 0;
  for (const Node node : reachable({kernel.expression})) work += std::max(0.0, vector_cost(node));
  return work >= cost::vector_calendar || kernel.expression->type != Type::Boolean;
}

VectorValue read_invariant(Group& group, Val invariant, Storage storage) {
  const Val payload =
      (invariant + offsetof(Invariant, payload)).read(storage == Storage::FixedReal ? f64 : i64);
  VectorValue result{
      {}, (invariant + offsetof(Invariant, null)).read(group.no_rows.type()), group.no_rows};
  if (storage != Storage::FixedText) return result.with(splat(payload, group.count()));
  result.text = std::make_shared<TextLanes>(invariant + offsetof(Invariant, head), payload,
                                            group.count(), group.overread);
  return result;
}

}  // namespace

VectorValue emit_input(Group& group, size_t index) {
  const Arguments::Input& input = group.args->inputs[index];
  const KernelOperand& operand = group.kernel->inputs[index];
  if (is_fixed(operand.storage)) return read_invariant(group, input.values, operand.storage);
  VectorValue result{{}, ~bits_at(group, input.valid), group.no_rows};
  switch (operand.storage) {
    case Storage::None:
      return result;
    case Storage::Bits:
      return result.with(bits_at(group, input.values));
    case Storage::Bool8:
      return result.with(
          ((input.values + group.first_row).read(i8.times(group.count())) != 0).bits());
    case Storage::Views:
      result.text = std::make_shared<TextLanes>(input.values + group.first_row * sizeof(pj_view),
                                                group.count(), group.overread);
      result.leave_undecided(group.kernel->signature.kind == KernelKind::ShortForms
                                 ? ~below(result.text->sizes(), PJ_VIEW_INLINE_BYTES + 1)
                                 : result.text->sizes() < 0);
      return result;
    case Storage::Offsets:
    case Storage::Spans:
      result.text = std::make_shared<TextLanes>(input.texts.from(group.first_row), group.count(),
                                                group.overread);
      fetch_text(group, *result.text, input, operand.storage);
      return result;
    default:
      if (is_busy(*group.kernel)) input.prefetch_upcoming(group.first_row, group.count());
      return read_number(input.values + group.first_row * width_of(operand.storage), group.count(),
                         operand, result);
  }
}

VectorValue emit_constant(Group& group, Node node) {
  const pj_value& value = node->site.constant;
  const VectorValue result{{}, node->is_null() ? ~group.no_rows : group.no_rows, group.no_rows};
  const int64_t integer = node->is_null() ? 0 : value.as.integer;
  if (node->type == Type::Boolean || node->type == Type::Null)
    return result.with(group.no_rows.like(-integer));
  if (node->type == Type::Double)
    return result.with(group.code().constant(i64.times(group.count()), integer).as(f64));
  return result.with(group.code().constant(
      (integer == static_cast<int32_t>(integer) ? i32 : i64).times(group.count()), integer));
}

}  // namespace pj
