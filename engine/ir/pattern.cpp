#include "engine/ir/pattern.hpp"

#include <algorithm>

#include "engine/matchers/regex/matcher.hpp"
#include "engine/matchers/regex/required_literals.hpp"

namespace pj {
namespace {

// RE2 grows to its limit only on rare texts, so the cache is charged what is usual.
constexpr size_t usual_re2_bytes = size_t{256} << 10;
// Where its DFA does not fit, RE2 takes a step for each byte of the pattern at each of the text.
constexpr size_t longest_compiled_wildcard = 256;

// Trying for a large DFA takes milliseconds, so an expression of very many patterns stops doing so.
size_t dfa_bytes(const Builder& builder) {
  constexpr size_t large_expression = size_t{32} << 20;
  return builder.spent() < large_expression ? size_t{64} << 10 : size_t{4} << 10;
}

class CompiledPattern final : public Attachment {
 public:
  CompiledPattern(Builder& builder, const pattern::Tree& tree)
      : description_(pattern::describe(tree)) {
    const size_t limit = builder.options().limits.regex_bytes;
    size_t work = 0;
    matcher_ = pattern::build_dfa(tree, std::min(limit, dfa_bytes(builder)), work);
    if (matcher_ == nullptr) matcher_ = pattern::build_re2(tree, limit, work);
    builder.spend(work);
  }

  [[nodiscard]] const void* data() const override { return matcher_.get(); }
  [[nodiscard]] std::string describe() const override { return description_; }
  [[nodiscard]] size_t bytes() const override {
    return std::min(matcher_->bytes(), usual_re2_bytes) + description_.size();
  }

 private:
  std::unique_ptr<pattern::Matcher> matcher_;
  std::string description_;
};

pattern::Bounds bounds_of(const Builder& builder) {
  return {builder.options().limits.regex_bytes, builder.options().limits.nesting};
}

bool is_known_text(Node node) { return node->is_constant() && !node->is_null(); }

Node has_any(Builder& builder, Node text, const Literals& literals) {
  std::vector<Node> tests;
  for (const Literal& literal : literals) {
    const int anchor = (literal.at_start ? PJ_AT_START : 0) | (literal.at_end ? PJ_AT_END : 0);
    tests.push_back(builder.match(text, static_cast<pj_anchor>(anchor), literal.has_folded,
                                  builder.text(literal.text)));
  }
  return builder.any(std::move(tests));
}

Node search(Builder& builder, Node text, pattern::Tree tree) {
  builder.spend(tree.bytes);
  // compare asks this of each pattern, for the rows that are null.
  if (is_known_text(text) && text->text().empty()) {
    return builder.boolean(tree.root.matches_empty_text());
  }
  pattern::trim(tree.root);
  const RequiredLiterals literals = find_required_literals(tree.root);
  std::vector<Node> terms;
  terms.reserve(literals.conditions.size() + 1);
  for (const Literals& condition : literals.conditions) {
    terms.push_back(has_any(builder, text, condition));
  }
  if (!literals.suffice) {
    const auto compiled = std::make_shared<CompiledPattern>(builder, tree);
    terms.push_back(builder.call(Op::Regex, {text}, {.attachment = compiled}));
  }
  return builder.all(std::move(terms));
}

// The fault's own place is known where the span is the pattern as it stands, bare or in quotes.
[[noreturn]] void refuse_pattern(const Builder& builder, const pattern::Fault& fault,
                                 std::string_view source, Span span) {
  const pattern::Bounds bounds = bounds_of(builder);
  if (fault.limit == pattern::Fault::Limit::Bytes) {
    refuse_over_limit(span, "the size of the compiled pattern", "regex_bytes", bounds.bytes);
  }
  if (fault.limit == pattern::Fault::Limit::Nesting) {
    refuse_over_limit(span, "the nesting of groups", "nesting", bounds.nesting);
  }
  const size_t quotes = span.end - span.begin - source.size();
  if (fault.end != 0 && (quotes == 0 || quotes == 2)) {
    const size_t start = span.begin + quotes / 2;
    span = {start + fault.begin, start + fault.end};
  }
  refuse(span, fault.what(), fault.hint);
}

template <class Parse>
Node search_or_refuse(Builder& builder, Node text, std::string_view source, Span span,
                      const Parse& parse) {
  try {
    return search(builder, text, parse(source, bounds_of(builder)));
  } catch (const pattern::Fault& fault) {
    refuse_pattern(builder, fault, source, span);
  }
}

// `head*tail`, or nullptr for a pattern of another form.
Node starts_and_ends(Builder& builder, Node text, std::string_view source, bool ignore_case) {
  const size_t star = source.find('*');
  if (star == 0 || star >= source.size() - 1 || star != source.rfind('*')) return nullptr;
  int64_t length = -1;
  for (std::string_view rest = source; !rest.empty(); length++) {
    const char32_t code = pattern::take_first(rest);
    if (code == '?' || pattern::is_surrogate(code)) return nullptr;
  }
  return builder.all({
      builder.match(text, PJ_AT_START, ignore_case, builder.text(source.substr(0, star))),
      builder.match(text, PJ_AT_END, ignore_case, builder.text(source.substr(star + 1))),
      builder.compare(builder.call(Op::Length, {text}), PJ_GREATER_EQUAL, builder.integer(length)),
  });
}

}  // namespace

Node regex_search(Builder& builder, Node text, Node pattern, Span span) {
  if (!is_known_text(pattern)) return builder.call(Op::RowRegex, {text, pattern});
  return search_or_refuse(builder, text, pattern->text(), span, pattern::parse_re2);
}

Node regex_whole(Builder& builder, Node text, std::string_view pattern, Span span) {
  const auto parse = [](std::string_view source, pattern::Bounds bounds) {
    pattern::Tree tree = pattern::parse_re2(source, bounds);
    tree.root = pattern::anchored(std::move(tree.root));
    return tree;
  };
  return search_or_refuse(builder, text, pattern, span, parse);
}

Node javascript_search(Builder& builder, Node text, Node pattern, Span span) {
  if (!is_known_text(pattern)) return builder.call(Op::RowJsRegex, {text, pattern});
  return search_or_refuse(builder, text, pattern->text(), span, pattern::parse_javascript);
}

Node wildcard_match(Builder& builder, Node text, Node pattern, bool ignore_case) {
  const auto directly = [&] {
    return builder.call(Op::Wildcard, {text, pattern},
                        {.option = ignore_case ? PJ_IGNORE_CASE : 0});
  };
  if (!is_known_text(pattern) || text->is_constant()) return directly();
  if (pattern->text().size() > longest_compiled_wildcard) return directly();
  if (const Node plain = starts_and_ends(builder, text, pattern->text(), ignore_case)) return plain;
  try {
    return search(builder, text,
                  pattern::parse_wildcard(pattern->text(), ignore_case, bounds_of(builder)));
  } catch (const pattern::Fault&) {
    return directly();  // too large to compile
  }
}

}  // namespace pj
