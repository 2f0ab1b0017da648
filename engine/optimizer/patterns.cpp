// A constant pattern becomes tests for plain texts where it can, and is guarded by them where it
// cannot: `^a|b$` is a prefix or a suffix, and `foo\d+` needs a "foo".
#include "engine/ir/pattern.hpp"
#include "engine/optimizer/rules.hpp"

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

Node with_literals(Builder& builder, Node regex) {
  if (regex->op != Op::Regex) return regex;
  const RequiredLiterals& required =
      static_cast<const CompiledPattern&>(*regex->attachment).literals();
  std::vector<Node> terms;
  terms.reserve(required.conditions.size() + 1);
  for (const Literals& condition : required.conditions) {
    terms.push_back(has_any(builder, (*regex)[0], condition));
  }
  if (!required.suffice) terms.push_back(regex);
  return builder.all(std::move(terms));
}

// `head*tail`, or nullptr for a pattern of another form.
Node starts_and_ends(Builder& builder, Node text, std::string_view source, bool ignore_case) {
  const size_t star = source.find('*');
  if (star == 0 || star >= source.size() - 1 || star != source.rfind('*')) return nullptr;
  int64_t length = -1;
  for (std::string_view rest = source; !rest.empty(); length++) {
    const char32_t code = take_first(rest);
    if (code == '?' || is_surrogate(code)) return nullptr;
  }
  return builder.all({
      builder.match(text, PJ_AT_START, ignore_case, builder.text(source.substr(0, star))),
      builder.match(text, PJ_AT_END, ignore_case, builder.text(source.substr(star + 1))),
      builder.compare(builder.call(Op::Length, {text}), PJ_GREATER_EQUAL, builder.integer(length)),
  });
}

Node simplify_wildcard(Builder& builder, Node wildcard) {
  const Node text = (*wildcard)[0];
  const Node source = (*wildcard)[1];
  const bool ignore_case = wildcard->site.option != 0;
  if (!source->is_constant() || source->is_null() ||
      source->text().size() > longest_compiled_wildcard) {
    return wildcard;
  }
  if (const Node plain = starts_and_ends(builder, text, source->text(), ignore_case)) return plain;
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
