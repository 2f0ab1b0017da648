// The steps that take a row at a time: a call of an operation's function, and a read of a column.
#include "engine/executor/loops/loop_call.hpp"
#include "engine/executor/steps/step_run.hpp"

namespace pj {
namespace {

struct Argument {
  const Slot* slot = nullptr;
  pj_kind kind = PJ_NULL;
  pj_value place{};
};

}  // namespace

void StepRun::begin_writing(Slot& slot) const {
  slot.bits = {};
  if (slot.storage == Storage::Bits) return;
  Slot::Buffer& buffer = slot.buffer();
  slot.input.upcoming = slot.input.values = &buffer;
  if (slot.storage != Storage::Spans) return;
  // A kernel reads the text of every row.
  std::fill_n(buffer.spans.starts.begin(), rows_.padded_count, empty_text());
  std::fill_n(buffer.spans.sizes.begin(), rows_.padded_count, 0);
  slot.input.values = buffer.spans.starts.data();
  slot.input.limits = buffer.spans.sizes.data();
}

// The text itself if the overread stays in its pages, and else a copy.
const char* StepRun::with_room(pj_text text) {
  if (text.size == 0) return empty_text();
  if (has_room(text, overread_)) return text.data;
  void* room = pj_scratch_unlimited(&workspace_.step_context,
                                    overread_.before + text.size + overread_.after);
  return static_cast<const char*>(
      std::memcpy(static_cast<char*>(room) + overread_.before, text.data, text.size));
}

void StepRun::write(const pj_value& value, pj_kind kind, int row, Slot& slot) {
  if (value.kind == PJ_NULL) return slot.bits.null.add(row);
  if (slot.storage == Storage::Values) {
    slot.buffer().values[row] = value;
  } else if (value.kind != kind || (kind == PJ_TEXT && value.as.text.size > most_scratch_bytes) ||
             (kind == PJ_TEXT && workspace_.step_context.row_bytes > most_scratch_bytes)) {
    slot.bits.undecided.add(row);
  } else if (kind == PJ_BOOLEAN) {
    slot.bits.truth.add_if(value.as.integer != 0, row);
  } else if (kind == PJ_TEXT) {
    slot.buffer().spans.starts[row] = with_room(value.as.text);
    slot.buffer().spans.sizes[row] = static_cast<int32_t>(value.as.text.size);
  } else {
    slot.buffer().words[row] = value.as.integer;
  }
}

void StepRun::read_column(const Step& step, const RowSet& wanted, Slot& slot) {
  begin_writing(slot);
  RowSet valid;
  const pj_column& column = resolve(step.expression, rows_.chunk, valid);
  const pj_kind kind = kind_of(step.expression->type);
  const bool is_list =
      column.encoding.kind == PJ_LIST && column.encoding.layout != PJ_LAYOUT_DICTIONARY;
  pj_value* values = is_list ? slot.buffer().values.data() : nullptr;
  wanted.for_each([&](int row) {
    const int64_t place = rows_.in_column(row);
    if (!valid.has(static_cast<int>(place - rows_.chunk.first))) return slot.bits.null.add(row);
    if (is_list) {
      pj_set_nested(&values[row], PJ_LIST, &column, place);
      return;
    }
    pj_value value{};
    pj_column_read(&column, place, &value);
    write(value, kind, row, slot);
  });
}

void StepRun::call(const Step& step, const RowSet& rows, Slot& slot) {
  constexpr size_t most_arguments = 16;
  static constexpr pj_value null{};
  const Node node = step.expression;
  const Operation& callee = operation(node->op);
  const size_t count = step.arguments.size();
  // Few calls have more arguments, so for those it may allocate.
  std::array<Argument, most_arguments> few;
  std::array<const pj_value*, most_arguments> few_values;
  std::vector<Argument> many(count > most_arguments ? count : 0);
  std::vector<const pj_value*> many_values(many.size());
  Argument* arguments = many.empty() ? few.data() : many.data();
  const pj_value** values = many.empty() ? few_values.data() : many_values.data();

  const bool sees_nulls = callee.nulls == NullRule::Inspect;
  for (size_t i = 0; i < count; i++) {
    const Slot& given = memory_.slot(step.arguments[i]);
    arguments[i] = {&given, kind_of((*node)[i]->type)};
    slot.bits.undecided |= given.bits.undecided & rows;
    if (!sees_nulls) slot.bits.null |= given.bits.null & rows;
  }
  pj_context& context = workspace_.step_context;
  const pj_kind kind = kind_of(node->type);
  RowSet open = rows - slot.bits.undecided - slot.bits.null;
  RowCounts& counts = workspace_.counts[step.index];
  counts.given += rows.count();
  if (step.loop != nullptr && !open.empty()) {
    LoopCall loop(workspace_, step, open, rows_.count, overread_, slot);
    step.loop->run(loop);
    open = loop.left;
  }
  counts.left += open.count();
  open.for_each([&](int row) {
    for (size_t i = 0; i < count; i++) {
      Argument& given = arguments[i];
      values[i] = sees_nulls && given.slot->bits.null.has(row)
                      ? &null
                      : given.slot->read(row, given.kind, given.place);
    }
    pj_value result;
    if (context.row_bytes <= most_scratch_bytes &&
        callee.function(&context, &node->site, values, &result)) {
      write(result, kind, row, slot);
    } else {
      slot.bits.undecided.add(row);
    }
  });
}

}  // namespace pj
