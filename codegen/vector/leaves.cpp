// The vector forms of columns, constants and invariants.
#include <algorithm>

#include "codegen/vector/group.hpp"

namespace pj {
namespace {

Val bits_at(const Group& group, Val bitmap) {
  return (bitmap + (group.first_row >> 3)).read(integer_of(group.count()));
}

const Arguments::Input& input_of(const Group& group, Node node) {
  return group.args
      ->inputs[std::ranges::find(group.kernel->inputs, node) - group.kernel->inputs.begin()];
}

// Enough lines for the rows that come in one stream, and fewer for a test so cheap that each
// counts, unless the text may lie anywhere.
void prefetch_text(const Group& group, const TextLanes& text, const Arguments::Input& input,
                   const pj_encoding& encoding) {
  const bool reads_dates =
      std::ranges::count(reachable({group.kernel->expression}), Op::ToTimestamp, &NodeData::op) > 0;
  const unsigned rows_in_a_line = reads_dates || encoding.layout == PJ_LAYOUT_SPANS ? 2 : 4;
  for (unsigned i = 0; i < group.count() / rows_in_a_line; i++) {
    (has_offsets(encoding) ? text.start(0) + input.bytes_ahead + i * line_bytes
                           : text.start(i * rows_in_a_line) + input.bytes_ahead)
        .prefetch();
  }
}

}  // namespace

VectorValue emit_column(Group& group, Node node) {
  const Arguments::Input& input = input_of(group, node);
  const pj_encoding& encoding = node->field->encoding;
  VectorValue result{{}, ~bits_at(group, input.valid), group.no_rows};
  input.prefetch_upcoming(group.first_row, group.count());
  switch (encoding.kind) {
    case PJ_BOOLEAN:
      if (encoding.layout == PJ_LAYOUT_BITS) return result.with(bits_at(group, input.values));
      return result.with(
          ((input.values + group.first_row).read(i8.times(group.count())) != 0).bits());
    case PJ_MAP:
      return result;
    case PJ_LIST:
      return result.with(
          (input.values + group.first_row * sizeof(int64_t)).read(i64.times(group.count())));
    case PJ_TEXT:
      result.text = std::make_shared<TextLanes>(input.texts.from(group.first_row), group.count(),
                                                group.overread);
      prefetch_text(group, *result.text, input, encoding);
      return result;
    default:
      return read_number(input.values, group.first_row, group.count(), encoding, result);
  }
}

VectorValue moment_of(Group& group, Node node) {
  if (!is_column(node)) return group.value_of(node);
  const pj_encoding& encoding = node->field->encoding;
  if (encoding.kind == PJ_TIMESTAMP) return moment_from_units(group.value_of(node), encoding.scale);
  if (encoding.scale == 1) return moment_from_days(group.value_of(node));
  const VectorValue instant =
      moment_from_units(group.value_of(node), encoding.scale / PJ_SECONDS_PER_DAY);
  return moment_from_days(instant.with(instant.moment.days));
}

VectorValue emit_invariant(Group& group, Node node) {
  const Val place =
      group.args->member(offsetof(KernelArgs, invariants)) + node->site.option * sizeof(Invariant);
  const ValueType rows = group.no_rows.type();
  const Val payload =
      (place + offsetof(Invariant, payload)).read(node->type == Type::Double ? f64 : i64);
  return {node->type == Type::Boolean
              ? (payload != 0).to(rows)
              : splat(node->type == Type::Int ? payload.to(i32) : payload, group.count()),
          (place + offsetof(Invariant, null)).read(rows),
          (place + offsetof(Invariant, undecided)).read(rows)};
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
