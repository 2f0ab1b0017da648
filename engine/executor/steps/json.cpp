// The steps for JSON text, of which only some fields are read.
#include "runtime/json/json.h"
#include "engine/executor/loops/loop_call.hpp"
#include "engine/executor/steps/step_run.hpp"
#include "engine/matchers/json/shredder.hpp"
#include "runtime/nested/nested.h"

namespace pj {
namespace {

static_assert(json::Shredder::overread <= loop_overread.after);

struct Shredded final : Learned {
  Shredded(const json::Paths& paths, pj_context& context)
      : shredder(paths, context), width(paths.keys.size()), fields(width * chunk_rows) {}

  std::span<std::string_view> fields_of(int row) { return {&fields[row * width], width}; }

  json::Shredder shredder;
  size_t width;
  std::vector<std::string_view> fields;
  std::array<uint64_t, chunk_rows> found{};
};

Shredded& shredded_by(const Step& shred, Workspace& workspace) {
  return workspace.steps[shred.index].learned<Shredded>(
      *workspace.compiled.plan.json_paths[shred.item], workspace.step_context);
}

// Of valid JSON. False if it would take too much memory.
bool read_value(pj_context& context, std::string_view text, pj_value& value) {
  const bool is_nested = (text[0] | PJ_CASE_BIT) == '{';
  if (!is_nested && (text[0] != '"' || text.find('\\') == std::string_view::npos)) {
    const std::array<pj_json_token, 2> tokens{
        {{nullptr, context.has_exact_json ? 1U : 0U, 0},
         {std::data(text), static_cast<uint32_t>(text.size()), 1}}};
    return pj_json_read(&tokens[1], 0, &value);
  }
  return context.row_bytes + text.size() * sizeof(pj_json_token) <= most_scratch_bytes &&
         pj_json_parse_part(&context, {std::data(text), text.size()}, &value);
}

}  // namespace

void StepRun::shred(const Step& step, const RowSet& wanted, Slot& slot) {
  const Slot& texts = argument(step, 0, wanted);
  const pj_limits& limits = workspace_.step_context.limits;
  Shredded& shredded = shredded_by(step, workspace_);
  slot.bits = {{}, texts.bits.null, texts.bits.undecided};
  const Texts column(texts.input);
  (wanted - texts.bits.null - texts.bits.undecided).for_each([&](int row) {
    const std::string_view text = column.next(row);
    shredded.found[row] = text.size() <= limits.record_bytes
                              ? shredded.shredder.read(text, shredded.fields_of(row))
                              : 0;
    if (shredded.found[row] == 0) slot.bits.undecided.add(row);
  });
  workspace_.counts[step.index] +=
      {.given = wanted.count(), .left = (wanted & slot.bits.undecided).count()};
}

void StepRun::read_field(const Step& step, const RowSet& wanted, Slot& slot) {
  const KernelResult& document = argument(step, 0, wanted).bits;
  Shredded& shredded = shredded_by(steps_[step.arguments[0]], workspace_);
  begin_writing(slot);
  slot.bits = {{}, document.null, document.undecided};
  pj_value* values = slot.buffer().values.data();
  (wanted - document.null - document.undecided).for_each([&](int row) {
    values[row].kind = PJ_NULL;
    if ((shredded.found[row] >> step.item & 1) != 0 &&
        !read_value(workspace_.step_context, shredded.fields_of(row)[step.item], values[row])) {
      slot.bits.undecided.add(row);
    } else if (values[row].kind == PJ_NULL) {
      slot.bits.null.add(row);
    }
  });
}

// The slot of the item has their values.
const KernelResult& StepRun::run_on_items(const Step& step, int count) {
  const uint32_t item = step.arguments[1];
  const uint32_t test = step.arguments[2];
  for (uint32_t place = item; place <= test; place++) memory_.slot(place).is_ready = false;
  const Chunk chunk{.count = count};
  const RowsInHand rows(chunk, nullptr);
  const RowSet all = RowSet::first(count);
  return StepRun(*this, rows, all).evaluate(test, all).bits;
}

void StepRun::test_items(const Step& step, const RowSet& wanted, Slot& slot) {
  const Slot& lists = argument(step, 0, wanted);
  slot.bits = {{}, {}, lists.bits.undecided};
  Slot& items = memory_.slot(step.arguments[1]);
  items.bits = {};
  pj_value* values = items.buffer().values.data();
  std::array<uint16_t, chunk_rows> owners;
  int count = 0;
  const auto test = [&] {
    const KernelResult& result = run_on_items(step, count);
    const RowSet all = RowSet::first(std::exchange(count, 0));
    ((all & result.truth) - result.null).for_each([&](int item) {
      slot.bits.truth.add(owners[item]);
    });
    (all & result.undecided).for_each([&](int item) { slot.bits.undecided.add(owners[item]); });
    items.bits = {};
  };
  (wanted - lists.bits.null - lists.bits.undecided).for_each([&](int row) {
    pj_value list;
    pj_cursor cursor;
    pj_list_open(lists.read(row, PJ_NULL, list), &cursor);
    while (pj_list_next(&cursor, &values[count])) {
      if (values[count].kind == PJ_NULL) items.bits.null.add(count);
      owners[count] = static_cast<uint16_t>(row);
      if (++count == chunk_rows) test();
    }
  });
  if (count > 0) test();
}

}  // namespace pj
