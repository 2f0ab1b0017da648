// The one table of column loops: for which nodes of an operation there is one, and what it costs.
#include <algorithm>

#include "engine/executor/loops/loop_call.hpp"
#include "engine/plan/lanes/terms.hpp"
#include "runtime/text/unicode.h"

namespace pj {
namespace {

bool is_integer(Node node) { return lanes::is_integer(node->type); }

bool on_text(Node node) { return is_text((*node)[0]->type) && !(*node)[0]->is_fixed; }

bool on_text_by_constants(Node node) {
  return on_text(node) && std::all_of(node->arguments.begin() + 1, node->arguments.end(), is_value);
}

bool on_text_by_integers(Node node) {
  return on_text(node) &&
         std::all_of(node->arguments.begin() + 1, node->arguments.end(), is_integer);
}

bool has_short_needle(Node node) {
  if (!on_text_by_constants(node)) return false;
  const pj_text needle = (*node)[1]->site.constant.as.text;
  return needle.size > 0 && needle.size <= longest_loop_needle && pj_is_valid_utf8(needle);
}

bool on_texts(Node node) {
  return std::ranges::all_of(node->arguments, [](Node part) { return is_text(part->type); });
}

bool on_integer(Node node) { return is_integer((*node)[0]) && !(*node)[0]->is_fixed; }

bool on_real(Node node) { return (*node)[0]->type == Type::Double && !(*node)[0]->is_fixed; }

bool on_reals(Node node) {
  return std::ranges::all_of(node->arguments, [](Node part) { return part->type == Type::Double; });
}

bool on_values(Node node) {
  return storage_of((*node)[0]->type) == Storage::Values && !(*node)[0]->is_fixed;
}

bool to_number_or_text(Node node) {
  return on_values(node) &&
         (node->site.option == PJ_FAMILY_TEXT
              ? is_text(node->type)
              : node->site.option == PJ_FAMILY_NUMBER && storage_of(node->type) == Storage::Values);
}

bool on_number_by_constant(Node node) {
  return on_values(node) && (*node)[1]->is_constant() &&
         (is_integer((*node)[1]) || (*node)[1]->type == Type::Double);
}

bool on_list_by_integer(Node node) {
  return on_values(node) && (*node)[0]->type == Type::List && is_integer((*node)[1]);
}

bool picks_integer_or_text(Node node) {
  return on_list_by_integer(node) && (*node)[1]->is_constant() &&
         (is_integer(node) || is_text(node->type));
}

struct Row {
  Op op;
  bool (*applies)(Node node);
  ColumnLoop loop;
};

constexpr Row table[] = {
    {Op::Slice, on_text_by_integers, {slice_texts, 2}},
    {Op::Substring, on_text_by_integers, {slice_texts, 2}},
    {Op::Strip, on_text_by_constants, {trim_texts, 2}},
    {Op::Trim, on_text, {trim_texts, 2}},
    {Op::SplitPart, has_short_needle, {split_texts, 5}},
    {Op::Replace, has_short_needle, {replace_in_texts, 8}},
    {Op::Lowercase, on_text, {change_case, 3}},
    {Op::Uppercase, on_text, {change_case, 3}},
    {Op::Concat, on_texts, {join_texts, 4}},
    {Op::ToText, on_integer, {spell_integers, 6}},
    {Op::UnitsInSet, on_integer, {look_up_counts, 0.7}},
    {Op::InSet, on_real, {look_up_reals, 1.5}},
    {Op::InSet, on_text, {look_up_texts, 12}},
    {Op::RoundTo,
     [](Node node) { return on_real(node) && (*node)[1]->is_constant(); },
     {round_reals, 2}},
    {Op::Logarithm, on_reals, {take_logarithms, 6}},
    {Op::Power, on_reals, {raise_reals, 15}},
    {Op::Narrow, to_number_or_text, {narrow_values, 1.5}},
    {Op::Compare, on_number_by_constant, {compare_numbers, 2}},
    {Op::Subscript, picks_integer_or_text, {pick_items, 8}},
    {Op::ListContains, on_list_by_integer, {find_integers, 10}},
    {Op::ShiftUnits, on_integer, {shift_counts, 1.5}},
    {Op::DoubleInText, on_text, {read_numbers, 7}},
    {Op::ShortNumber, on_text, {read_numbers, 7}},
    {Op::ToReal,
     [](Node node) { return on_text(node) && node->site.option == 0; },
     {read_numbers, 7}},
    {Op::TicksInText, on_text_by_constants, {read_dates, 7}},
    {Op::ReleaseInText, on_text, {read_versions, 7}},
};

}  // namespace

const ColumnLoop* column_loop_of(Node node) {
  for (const Row& row : table) {
    if (row.op == node->op && row.applies(node)) return &row.loop;
  }
  return nullptr;
}

}  // namespace pj
