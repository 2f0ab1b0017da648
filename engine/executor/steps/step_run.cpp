#include "engine/executor/steps/step_run.hpp"

#include "engine/executor/loops/ascii.hpp"
#include "engine/matchers/regex/matcher.hpp"
#include "engine/plan/costs.hpp"
#include "runtime/text/text.h"

namespace pj {

StepRun::StepRun(Workspace& workspace, std::span<const Step> steps, const RowsInHand& rows,
                 const RowSet& selected, Overread overread)
    : workspace_(workspace),
      memory_(*workspace.memory),
      steps_(steps),
      rows_(rows),
      selected_(selected),
      overread_(workspace.allowed(overread)) {
  pj_begin_row(&workspace.step_context);
  memory_.provide_slots(steps.size());
  for (size_t i = 0; i < steps.size(); i++) memory_.slot(i).is_ready = false;
}

Slot& StepRun::evaluate(uint32_t place, const RowSet& wanted) {
  Slot& slot = memory_.slot(place);
  if (slot.is_ready) return slot;
  const Step& step = steps_[place];
  const RowSet& rows = step.is_shared ? selected_ : wanted;
  slot.storage = step.storage;
  slot.fixed = nullptr;
  slot.input = {};
  slot.input.values = &slot.bits.truth;
  switch (step.kind) {
    case Step::Kind::Fixed:
      fix(step, slot);
      break;
    case Step::Kind::Column:
      present(step.expression, step.storage, rows_, overread_, workspace_.cpu, slot);
      break;
    case Step::Kind::Read:
      read_column(step, rows, slot);
      break;
    case Step::Kind::Kernel:
      run_kernel(step, rows, slot);
      break;
    case Step::Kind::Regex:
      search(step, rows, slot);
      break;
    case Step::Kind::Logic:
      combine(step, rows, slot);
      break;
    case Step::Kind::Call:
      for (const uint32_t argument : step.arguments) evaluate(argument, rows);
      begin_writing(slot);
      call(step, rows, slot);
      break;
    case Step::Kind::Shred:
      shred(step, rows, slot);
      break;
    case Step::Kind::Field:
      read_field(step, rows, slot);
      break;
    case Step::Kind::Item:  // AnyItem has filled it
      slot.input.values = &slot.buffer();
      break;
    case Step::Kind::AnyItem:
      test_items(step, rows, slot);
      break;
  }
  slot.is_ready = true;
  return slot;
}

void StepRun::fix(const Step& step, Slot& slot) const {
  const FixedValue& fixed = workspace_.fixed[step.item];
  const auto all_if = [](bool condition) { return condition ? RowSet::all() : RowSet(); };
  slot.fixed = &fixed.value;
  slot.bits = {all_if(fixed.value.kind == PJ_BOOLEAN && fixed.value.as.integer != 0),
               all_if(fixed.value.kind == PJ_NULL), all_if(fixed.has_failed)};
}

// Turns the matches of a SubstringByRow kernel into the texts of After.
void StepRun::take_what_follows(Node after, Slot& slot) const {
  const auto kept =
      static_cast<int32_t>(after->site.option == PJ_WITH_NEEDLE ? (*after)[1]->text().size() : 0);
  const KernelInput& texts = memory_.inputs[0];
  const char* ends = static_cast<const char*>(memory_.scratch()) + match_ends_offset;
  TextSpans& spans = slot.buffer().spans;
  for (int row = 0; row < rows_.padded_count; row++) {
    const std::string_view text = text_at(texts, row);
    const auto size = static_cast<int32_t>(text.size());
    const int32_t left =
        (size - load<int32_t>(ends, row) + kept) & -int32_t{slot.bits.truth.has(row)};
    spans.starts[row] = text.data() + (size - left);
    spans.sizes[row] = left;
  }
  slot.input = {.values = spans.starts.data(), .limits = spans.sizes.data(), .upcoming = &spans};
}

// The same for IndexOf, which counts the characters before each match.
void StepRun::take_places(Node index_of, Slot& slot) const {
  const KernelInput& texts = memory_.inputs[0];
  const char* ends = static_cast<const char*>(memory_.scratch()) + match_ends_offset;
  const int64_t needle_bytes = std::ssize((*index_of)[1]->text());
  int64_t* places = slot.buffer().words.data();
  std::fill_n(places, rows_.padded_count, -1);
  const RowSet found = RowSet::first(rows_.count) & slot.bits.truth;
  const bool is_ascii =
      2 * found.count() > rows_.count && are_all_ascii(texts, rows_.count, workspace_.cpu);
  found.for_each([&](int row) {
    const int64_t bytes = load<int32_t>(ends, row) - needle_bytes;
    const char* start = std::data(text_at(texts, row));
    places[row] =
        is_ascii || is_ascii_part(start, bytes)
            ? bytes
            : static_cast<int64_t>(pj_count_characters({start, static_cast<size_t>(bytes)}));
  });
}

void StepRun::run_kernel(const Step& step, const RowSet& wanted, Slot& slot) {
  for (const uint32_t place : step.arguments) {
    if (step.can_call || !is_fixed(steps_[place].storage)) evaluate(place, wanted);
  }
  Backoff& backoff = workspace_.steps[step.index].kernel_backoff;
  const int wanted_count = step.can_call ? wanted.count() : 0;
  if (step.can_call) {
    const double by_row =
        step.loop != nullptr ? step.loop->cost : operation(step.expression->op).cost + cost::call;
    if (wanted_count * by_row < rows_.count * step.cost || !backoff.allows_try()) {
      begin_writing(slot);
      return call(step, wanted, slot);
    }
  }
  memory_.inputs.clear();
  for (const uint32_t place : step.arguments) {
    Slot& given = memory_.slot(place);
    if (is_fixed(steps_[place].storage)) {
      memory_.inputs.push_back({.values = &workspace_.fixed[steps_[place].item].invariant});
      continue;
    }
    if (given.input.valid == nullptr) {
      given.valid.assign(std::bit_not(), given.bits.null);
      given.input.valid = &given.valid;
    }
    memory_.inputs.push_back(given.input);
  }
  const Kernel& kernel = workspace_.compiled.plan.kernels[step.item];
  KernelArgs args{.inputs = memory_.inputs.data(),
                  .rows = rows_.padded_count,
                  .result = &slot.bits,
                  .constants = kernel.constants.get(),
                  .scratch = memory_.scratch()};
  if (step.storage == Storage::Int64 || step.storage == Storage::Real)
    slot.input.upcoming = slot.input.values = args.payloads = slot.buffer().words.data();
  kernel.native.run(&args);
  if (step.storage == Storage::Spans) take_what_follows(step.expression, slot);
  if (step.expression->op == Op::IndexOf) take_places(step.expression, slot);
  if (step.can_call) {
    const RowSet left = slot.bits.undecided & wanted;
    const int left_count = left.empty() ? 0 : left.count();
    workspace_.counts[step.index].given += wanted_count - left_count;
    // It is then of a form that the kernel does not know.
    if (4 * left_count > 3 * wanted_count) backoff.back_off();
    if (left_count > 0) {
      for (RowSet* bits : {&slot.bits.truth, &slot.bits.null, &slot.bits.undecided}) *bits -= left;
      call(step, left, slot);
    }
  }
  for (const uint32_t place : step.arguments) {
    if (!is_fixed(steps_[place].storage)) {
      slot.bits.undecided |= memory_.slot(place).bits.undecided;
    } else if (workspace_.fixed[steps_[place].item].has_failed) {
      slot.bits.undecided = RowSet::all();
    }
  }
}

// The matcher takes many rows at once, which lets its automaton work on several at a time.
void StepRun::search(const Step& step, const RowSet& wanted, Slot& slot) {
  const Slot& texts = argument(step, 0, wanted);
  slot.bits = {{}, texts.bits.null, texts.bits.undecided};
  struct Scratch {
    SelectionVector list;
    std::array<const char*, chunk_rows> starts;
    std::array<int32_t, chunk_rows> sizes;
    std::array<bool, chunk_rows> found;
  };
  static_assert(sizeof(Scratch) <= kernel_scratch_bytes);
  auto& [list, starts, sizes, found] = *new (memory_.scratch()) Scratch;
  list.assign(wanted - texts.bits.null - texts.bits.undecided);
  for (int i = 0; i < list.count; i++) {
    const std::string_view text = text_at(texts.input, list.rows[i]);
    starts[i] = text.data();
    sizes[i] = static_cast<int32_t>(text.size());
  }
  static_cast<const pattern::Matcher*>(step.expression->site.data)
      ->search_all(starts.data(), sizes.data(), list.count, found.data());
  for (int i = 0; i < list.count; i++) slot.bits.truth.add_if(found[i], list.rows[i]);
}

}  // namespace pj
