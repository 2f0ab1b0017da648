// A constant pattern becomes tests for plain texts where it can, and is guarded by them where it
// cannot: `^a|b$` is a prefix or a suffix, and `foo\d+` needs a "foo".
#include <span>
#include "engine/ir/pattern.hpp"
#include "engine/optimizer/rules.hpp"
#include "runtime/text/text.h"

namespace pj {
namespace {

// Where its DFA does not fit, RE2 takes a step for each byte of the pattern at each of the text.
constexpr size_t longest_compiled_wildcard = 256;

Node has_any(Builder& builder, Node text, const Literals& literals) {
  std::vector<Node> tests;
  for (const Literal& literal : literals) {
    const int anchor = (literal.at_start ? PJ_AT_START : 0) | (literal.at_end ? PJ_AT_END : 0);
    tests.push_back(builder.match(text, static_cast<pj_anchor>(anchor), literal.has_folded,
                                  builder.text(literal.text)));
  }
  return builder.any(std::move(tests));
}

// The first place of each part leaves the most room for the rest. After one that is missing comes
// the empty text, which has none of them.
Node has_in_turn(Builder& builder, Node text, std::span<const Literal> parts) {
  std::vector<Node> tests;
  for (const Literal& part : parts.first(parts.size() - 1)) {
    const Node needle = builder.text(part.text);
    if (part.at_start) {
      tests.push_back(has_any(builder, text, {part}));
      const auto length = static_cast<int64_t>(pj_count_characters(needle->site.constant.as.text));
      text = builder.call(Op::Slice, {text, builder.integer(length + 1)}, {.option = PJ_SUBSTRING});
    } else {
      text =
          builder.call(Op::After, {text, needle}, {.option = part.has_folded ? PJ_IGNORE_CASE : 0});
    }
  }
  tests.push_back(has_any(builder, text, {parts.back()}));
  return builder.all(std::move(tests));
}

Node with_literals(Builder& builder, Node regex) {
  if (regex->op != Op::Regex) return regex;
  const RequiredLiterals& required =
      static_cast<const CompiledPattern&>(*regex->attachment).literals();
  std::vector<Node> terms;
  terms.reserve(required.conditions.size() + 1);
  for (const Literals& condition : required.conditions) {
    terms.push_back(has_any(builder, (*regex)[0], condition));
  }
  if (!required.suffice)
    terms.push_back(required.parts.empty() ? regex
                                           : has_in_turn(builder, (*regex)[0], required.parts));
  return builder.all(std::move(terms));
}

Node simplify_wildcard(Builder& builder, Node wildcard) {
  const Node text = (*wildcard)[0];
  const Node source = (*wildcard)[1];
  const bool ignore_case = wildcard->site.option != 0;
  if (!source->is_constant() || source->is_null() ||
      source->text().size() > longest_compiled_wildcard) {
    return wildcard;
  }
  try {
    return with_literals(builder, search_for(builder, text,
                                             pattern::parse_wildcard(source->text(), ignore_case,
                                                                     bounds_of(builder))));
  } catch (const pattern::Fault&) {
    return wildcard;  // too large to compile
  }
}

}  // namespace

Node simplify_pattern(Builder& builder, Node node) {
  return node->op == Op::Wildcard ? simplify_wildcard(builder, node) : with_literals(builder, node);
}

}  // namespace pj
