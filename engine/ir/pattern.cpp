#include "engine/ir/pattern.hpp"

#include <algorithm>
#include <atomic>
#include <mutex>

#include "runtime/core/fork_delay.h"

namespace pj {
namespace {

// RE2 grows to its limit only on rare texts, so the cache is charged what is usual.
constexpr size_t usual_re2_bytes = size_t{256} << 10;
constexpr size_t large_dfa_bytes = size_t{64} << 10;

// Trying for a large DFA takes milliseconds, so an expression of very many patterns stops doing so.
size_t dfa_bytes(const Builder& builder) {
  constexpr size_t large_expression = size_t{32} << 20;
  return builder.spent() < large_expression ? large_dfa_bytes : size_t{4} << 10;
}

// The optimiser replaces a pattern that amounts to plain texts, so its matcher is seldom needed.
class LazyMatcher final : public pattern::Matcher {
 public:
  explicit LazyMatcher(pattern::Tree tree) : tree_(std::move(tree)) {}

  [[nodiscard]] bool search(std::string_view text) const override {
    if (!is_built_) build();
    return built_->search(text);
  }
  [[nodiscard]] const char* name() const override { return "lazy"; }
  [[nodiscard]] size_t bytes() const override { return tree_.bytes; }

 private:
  void build() const {
    // The size of the tree has been checked, and that bounds a matcher of plain texts.
    constexpr size_t ample_bytes = size_t{1} << 30;
    const ForkDelay delay;
    const std::lock_guard lock(building_);
    size_t work = 0;
    if (built_ == nullptr) built_ = pattern::build_dfa(tree_, large_dfa_bytes, work);
    if (built_ == nullptr) built_ = pattern::build_re2(tree_, ample_bytes, work);
    is_built_ = true;
  }

  pattern::Tree tree_;
  mutable std::mutex building_;
  mutable std::atomic<bool> is_built_ = false;
  mutable std::unique_ptr<pattern::Matcher> built_;
};

// The fault's own place is known where the span is the pattern as it stands, bare or in quotes.
[[noreturn]] void refuse_pattern(const Builder& builder, const pattern::Fault& fault,
                                 std::string_view source, Span span) {
  const pattern::Bounds bounds = bounds_of(builder);
  if (fault.limit == pattern::Fault::Limit::Bytes) {
    refuse_over_limit(span, "the size of the compiled pattern", PJ_OVER_REGEX_BYTES, bounds.bytes);
  }
  if (fault.limit == pattern::Fault::Limit::Nesting) {
    refuse_over_limit(span, "the nesting of groups", PJ_OVER_NESTING, bounds.nesting);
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
    return search_for(builder, text, parse(source, bounds_of(builder)));
  } catch (const pattern::Fault& fault) {
    refuse_pattern(builder, fault, source, span);
  }
}

}  // namespace

CompiledPattern::CompiledPattern(Builder& builder, pattern::Tree tree)
    : description_(pattern::describe(tree)), literals_(find_required_literals(tree.root)) {
  if (literals_.suffice || !literals_.parts.empty()) {
    matcher_ = std::make_unique<LazyMatcher>(std::move(tree));
    return;
  }
  const size_t limit = builder.options().limits.regex_bytes;
  size_t work = 0;
  matcher_ = pattern::build_dfa(tree, std::min(limit, dfa_bytes(builder)), work);
  if (matcher_ == nullptr) matcher_ = pattern::build_re2(tree, limit, work);
  builder.spend(work);
}

size_t CompiledPattern::bytes() const {
  return std::min(matcher_->bytes(), usual_re2_bytes) + description_.size();
}

pattern::Bounds bounds_of(const Builder& builder) {
  return {builder.options().limits.regex_bytes, builder.options().limits.nesting};
}

Node search_for(Builder& builder, Node text, pattern::Tree tree) {
  builder.spend(tree.bytes);
  // compare asks this of each pattern, for the rows that are null.
  if (is_value(text) && text->text().empty()) {
    return builder.boolean(tree.root.matches_empty_text());
  }
  pattern::trim(tree.root);
  return builder.call(Op::Regex, {text},
                      {.attachment = std::make_shared<CompiledPattern>(builder, std::move(tree))});
}

Node regex_search(Builder& builder, Node text, Node pattern, Span span) {
  if (!is_value(pattern)) return builder.call(Op::RowRegex, {text, pattern});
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
  if (!is_value(pattern)) return builder.call(Op::RowJsRegex, {text, pattern});
  return search_or_refuse(builder, text, pattern->text(), span, pattern::parse_javascript);
}

Node wildcard_match(Builder& builder, Node text, Node pattern, bool ignore_case) {
  return builder.call(Op::Wildcard, {text, pattern}, {.option = ignore_case ? PJ_IGNORE_CASE : 0});
}

}  // namespace pj
