// The C interface of an evaluator.
#include <algorithm>
#include <cstring>

#include "engine/api/batch_evaluator.hpp"
#include "engine/api/guard.hpp"
#include "engine/api/row_evaluator.hpp"
#include "engine/api/sized.hpp"

namespace pj {
namespace {

// Runs `action` on the evaluator as a Kind, once the call's pointers are known to be there.
template <typename Kind>
predjit_error* with(predjit_evaluator* evaluator, bool has_pointers, auto action) noexcept {
  try {
    constexpr bool takes_rows = std::is_same_v<Kind, RowEvaluator>;
    require(evaluator != nullptr && has_pointers, "a pointer argument is NULL");
    require(std::is_same_v<Kind, Evaluator> || evaluator->takes_rows == takes_rows,
            takes_rows ? "this evaluator is for batches: use predjit_bind_row for single rows"
                       : "this evaluator is for single rows: use predjit_bind for batches");
    action(static_cast<Kind&>(*evaluator));
    return nullptr;
  } catch (...) {
    return current_error(evaluator != nullptr ? evaluator->program->predicate().source
                                              : std::string_view());
  }
}

predjit_error* evaluate(Output output, predjit_evaluator* evaluator, const ArrowArray* batch,
                        const uint8_t* selection, ArrowSchema* schema, ArrowArray* column) {
  return with<BatchEvaluator>(evaluator, batch != nullptr && schema != nullptr && column != nullptr,
                              [&](BatchEvaluator& batches) {
                                batches.evaluate(output, *batch, selection, *schema, *column);
                              });
}

bool has_values(const predjit_evaluator* evaluator, const predjit_value* values) {
  return values != nullptr || (evaluator != nullptr && evaluator->program->fields().uses.empty());
}

}  // namespace
}  // namespace pj

void predjit_evaluator_free(predjit_evaluator* evaluator) { delete evaluator; }

void predjit_set_now(predjit_evaluator* evaluator, int64_t microseconds) {
  // A datetime lies in the years 1 to 9999.
  constexpr int64_t ticks = PJ_TICKS_PER_SECOND / 1'000'000;
  evaluator->fixed_now = std::clamp(microseconds, -PJ_TICKS_AT_UNIX_EPOCH / ticks,
                                    (PJ_LAST_TICK - PJ_TICKS_AT_UNIX_EPOCH) / ticks);
}

void predjit_set_threads(predjit_evaluator* evaluator, unsigned threads) {
  evaluator->threads = std::max(threads, 1U);
}

void predjit_expect_rows(predjit_evaluator* evaluator, int64_t rows) {
  evaluator->expected_rows = std::max<int64_t>(rows, 0);
}

predjit_error* predjit_count(predjit_evaluator* evaluator, const ArrowArray* batch,
                             const uint8_t* selection, int64_t* count) {
  return pj::with<pj::BatchEvaluator>(
      evaluator, batch != nullptr && count != nullptr,
      [&](auto& batches) { *count = batches.filter(*batch, selection, nullptr, nullptr); });
}

predjit_error* predjit_mask(predjit_evaluator* evaluator, const ArrowArray* batch,
                            const uint8_t* selection, uint8_t* mask, int64_t* count) {
  const bool has_pointers = batch != nullptr && (mask != nullptr || batch->length <= 0);
  return pj::with<pj::BatchEvaluator>(evaluator, has_pointers, [&](auto& batches) {
    const int64_t matches = batches.filter(*batch, selection, mask, nullptr);
    if (count != nullptr) *count = matches;
  });
}

predjit_error* predjit_masks(predjit_evaluator* evaluator, const ArrowArray* batch,
                             const uint8_t* selection, uint8_t* true_mask, uint8_t* null_mask) {
  const bool has_pointers =
      batch != nullptr && ((true_mask != nullptr && null_mask != nullptr) || batch->length <= 0);
  return pj::with<pj::BatchEvaluator>(evaluator, has_pointers, [&](auto& batches) {
    batches.write_masks(*batch, selection, true_mask, null_mask);
  });
}

predjit_error* predjit_indices(predjit_evaluator* evaluator, const ArrowArray* batch,
                               const uint8_t* selection, int64_t* indices, int64_t* count) {
  const bool has_pointers =
      batch != nullptr && (indices != nullptr || batch->length <= 0) && count != nullptr;
  return pj::with<pj::BatchEvaluator>(evaluator, has_pointers, [&](auto& batches) {
    *count = batches.filter(*batch, selection, nullptr, indices);
  });
}

predjit_error* predjit_evaluate(predjit_evaluator* evaluator, const ArrowArray* batch,
                                const uint8_t* selection, ArrowSchema* schema, ArrowArray* column) {
  return pj::evaluate(pj::Output::Value, evaluator, batch, selection, schema, column);
}

predjit_error* predjit_evaluate_json(predjit_evaluator* evaluator, const ArrowArray* batch,
                                     const uint8_t* selection, ArrowSchema* schema,
                                     ArrowArray* column) {
  return pj::evaluate(pj::Output::Json, evaluator, batch, selection, schema, column);
}

predjit_error* predjit_may_match(predjit_evaluator* evaluator, const predjit_block* block,
                                 bool* may_match) {
  return pj::with<pj::BatchEvaluator>(
      evaluator, block != nullptr && may_match != nullptr, [&](auto& batches) {
        *may_match = true;
        *may_match = batches.may_match(
            pj::read_sized(block, predjit_block{}, "set block.size to sizeof(predjit_block)"));
      });
}

predjit_error* predjit_match_row(predjit_evaluator* evaluator, const predjit_value* values,
                                 bool* matched) {
  const bool has_pointers = pj::has_values(evaluator, values) && matched != nullptr;
  return pj::with<pj::RowEvaluator>(evaluator, has_pointers, [&](auto& rows) {
    pj_value result;
    rows.run(pj::Output::Verdict, values, result);
    *matched = result.kind == PJ_BOOLEAN && result.as.integer != 0;
  });
}

predjit_error* predjit_evaluate_row(predjit_evaluator* evaluator, const predjit_value* values,
                                    predjit_value* result) {
  const bool has_pointers = pj::has_values(evaluator, values) && result != nullptr;
  return pj::with<pj::RowEvaluator>(evaluator, has_pointers, [&](auto& rows) {
    pj_value value{};
    rows.run(pj::Output::Value, values, value);
    std::memcpy(result, &value, sizeof value);
  });
}

int64_t predjit_skipped(const predjit_evaluator* evaluator, const int64_t** rows) {
  if (rows != nullptr) *rows = evaluator->skipped.data();
  return std::ssize(evaluator->skipped);
}

predjit_error* predjit_next_warning(predjit_evaluator* evaluator) {
  if (evaluator->warnings_given == evaluator->warnings.size()) return nullptr;
  return pj::as_warning(evaluator->warnings[evaluator->warnings_given++],
                        evaluator->program->predicate().source);
}

predjit_type predjit_result_type(const predjit_evaluator* evaluator) {
  const pj::Type type = evaluator->program->result_type();
  if (type == pj::Type::Cell) return PREDJIT_STRING;
  if (type == pj::Type::Decimal) return PREDJIT_DECIMAL;
  return static_cast<predjit_type>(std::min(type, pj::Type::Any));
}

unsigned predjit_field_uses(const predjit_evaluator* evaluator, size_t index) {
  const std::vector<unsigned>& uses = evaluator->program->fields().uses;
  return index < uses.size() ? uses[index] : 0;
}

unsigned predjit_field_forms(const predjit_evaluator* evaluator, size_t index) {
  const std::vector<unsigned>& forms = evaluator->program->fields().forms;
  return index < forms.size() ? forms[index] : 0;
}

bool predjit_never_matches(const predjit_evaluator* evaluator) {
  return evaluator->program->never_matches();
}

bool predjit_uses_now(const predjit_evaluator* evaluator) { return evaluator->program->uses_now(); }

double predjit_compile_seconds(const predjit_evaluator* evaluator) {
  double seconds = 0;
  for (const pj::Output output :
       {pj::Output::Verdict, pj::Output::Truth, pj::Output::Value, pj::Output::Json}) {
    if (const pj::CompiledPlan* compiled = evaluator->program->compiled(output)) {
      seconds = std::max(seconds, compiled->compile_seconds);
    }
  }
  return seconds;
}

predjit_error* predjit_explain(predjit_evaluator* evaluator, predjit_listing listing,
                               const char** text) {
  return pj::with<pj::Evaluator>(evaluator, text != nullptr, [&](pj::Evaluator& any) {
    pj::require(static_cast<unsigned>(listing) <= PREDJIT_LISTING_PLAN, "unknown listing");
    any.listing = listing == PREDJIT_LISTING_PLAN ? any.print_plan_in_use() : "";
    if (any.listing.empty()) any.listing = any.program->explain(listing);
    *text = any.listing.c_str();
  });
}
