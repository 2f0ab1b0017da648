// Tests of a computed text that can be made of the text that it comes from.
#include <algorithm>
#include "engine/ir/pattern.hpp"
#include "engine/plan/constants/needle.hpp"
#include "engine/plan/lanes/rewriter.hpp"
#include "engine/plan/lanes/terms.hpp"
#include "runtime/text/unicode.h"

namespace pj {
namespace {

bool changes_case(Node node) { return node->op == Op::Lowercase || node->op == Op::Uppercase; }

// Only the sharp s sets the two kinds of Uppercase apart.
bool can_be_spelled(pj_text needle, int64_t option) {
  for (const char *at = needle.data, *end = at + needle.size; at != end;) {
    const uint32_t character = pj_decode(&at, end);
    if (character >= PJ_INVALID_BASE || pj_to_lower(character) == U'ß' ||
        Needle::variants_of(character, option).empty()) {
      return false;
    }
  }
  return true;
}

}  // namespace

// A search for a pattern's opening is several times quicker than its matcher, which can then start
// there. Null if it has none.
Node LaneRewriter::from_opening(Node regex) {
  constexpr size_t least_size = 3;
  const std::string& opening =
      static_cast<const CompiledPattern&>(*regex->attachment).literals().opening;
  if (opening.size() < least_size || (*regex)[0]->op == Op::After) return nullptr;
  const Node rest = builder_.call(Op::After, {in_lanes((*regex)[0]), builder_.text(opening)},
                                  {.option = PJ_WITH_NEEDLE});
  return builder_.rebuild(regex, {rest});
}

// Null if there is no such way.
Node LaneRewriter::on_original_text(Node node) {
  if (node->op == Op::Regex) return from_opening(node);
  if (node->op != Op::Length && node->op != Op::Match) return nullptr;
  const Node text = (*node)[0];
  if (node->op == Op::Length)
    return changes_case(text) ? in_lanes(builder_.rebuild(node, {(*text)[0]})) : nullptr;
  const Node needle = (*node)[1];
  if (!is_value(needle)) return nullptr;
  if (changes_case(text) && (node->site.option & ~PJ_WHOLE) == 0) {
    const int64_t option =
        node->site.option | (text->op == Op::Lowercase ? PJ_LOWERED : PJ_UPPERED);
    if (!can_be_spelled(needle->site.constant.as.text, option)) return nullptr;
    return builder_.call(Op::Match, {in_lanes((*text)[0]), needle}, {.option = option});
  }
  // What a part of a text has, the text has too, and that is far quicker to find out.
  const bool is_dear_part = text->op == Op::RegexExtract && text->infallible;
  if (!is_dear_part || !pj_is_valid_utf8(needle->site.constant.as.text)) return nullptr;
  const Node in_whole = builder_.call(Op::Match, {in_lanes((*text)[0]), needle},
                                      {.option = node->site.option & ~PJ_WHOLE});
  return builder_.all({in_whole, builder_.rebuild(node, {in_lanes(text), needle})});
}

}  // namespace pj
