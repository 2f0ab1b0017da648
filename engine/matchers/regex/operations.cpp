// The operations on regular expressions, and each thread's cache of those that differ by row.
#include <algorithm>
#include <array>
#include <functional>
#include <unordered_map>

#include "engine/matchers/operations.h"
#include "engine/matchers/regex/matcher.hpp"
#include "runtime/core/fork_delay.h"
#include "runtime/text/quote.h"

namespace pj::pattern {
namespace {

constexpr size_t row_nesting = 200;
constexpr size_t row_dfa_bytes = size_t{8} << 10;  // small, since it may serve a single row
constexpr size_t most_patterns = 4096;
constexpr size_t most_full_size_patterns = 16;

// A matcher, or why there is none.
struct Compiled {
  std::unique_ptr<Matcher> matcher;
  std::string fault;
  bool is_too_large = false;
};

Compiled compile(std::string_view source, bool javascript, size_t limit) {
  const ForkDelay delay;
  try {
    const Bounds bounds{limit, row_nesting};
    Tree tree = javascript ? parse_javascript(source, bounds) : parse_re2(source, bounds);
    trim(tree.root);
    size_t work = 0;
    std::unique_ptr<Matcher> dfa = build_dfa(tree, std::min(limit, row_dfa_bytes), work);
    return {dfa != nullptr ? std::move(dfa) : build_re2(tree, limit, work), {}};
  } catch (const Fault& fault) {
    return {nullptr, fault.what(), fault.limit == Fault::Limit::Bytes};
  }
}

// Starts afresh when it is full.
class Cache {
 public:
  const Compiled& find(std::string_view source, bool javascript, size_t limit) {
    Patterns& patterns = by_syntax_[javascript ? 1 : 0];
    if (const auto found = patterns.find(source); found != patterns.end()) return found->second;
    if (patterns.size() >= most_patterns || bytes_ / most_full_size_patterns >= limit) {
      by_syntax_ = {};
      bytes_ = 0;
    }
    Compiled compiled = compile(source, javascript, limit);
    bytes_ += source.size() + (compiled.matcher != nullptr ? compiled.matcher->bytes() : 0);
    return patterns.emplace(source, std::move(compiled)).first->second;
  }

 private:
  struct Hash : std::hash<std::string_view> {
    using is_transparent = void;
  };
  using Patterns = std::unordered_map<std::string, Compiled, Hash, std::equal_to<>>;

  std::array<Patterns, 2> by_syntax_;
  size_t bytes_ = 0;
};

std::string_view text_of(const pj_value* value) {
  return {value->as.text.data, value->as.text.size};
}

const Compiled& compiled_for_row(pj_context* context, const pj_value* pattern, bool javascript) {
  pj_cache& cache = context->caches[PJ_CACHE_REGEX];
  if (cache.state == nullptr) {
    cache = {new Cache, [](void* state) { delete static_cast<Cache*>(state); }};
  }
  return static_cast<Cache*>(cache.state)
      ->find(text_of(pattern), javascript, context->limits.regex_bytes);
}

}  // namespace
}  // namespace pj::pattern

using pj::pattern::compiled_for_row;
using pj::pattern::text_of;

PJ_DEFINE(pj_regex) {
  const auto* matcher = static_cast<const pj::pattern::Matcher*>(site->data);
  return pj_set_boolean(result, matcher->search(text_of(arguments[0])));
}

PJ_DEFINE(pj_row_regex) {
  const auto& [matcher, fault, is_too_large] = compiled_for_row(context, arguments[1], false);
  if (is_too_large) {
    const std::string what =
        std::string(pj_quote(arguments[1]->as.text).text) + " is too large a pattern";
    return pj_fail_over_limit(context, what.c_str(), PJ_OVER_REGEX_BYTES,
                              context->limits.regex_bytes);
  }
  if (matcher == nullptr) {
    return pj_fail(context, "%s is not a valid pattern: %s", pj_quote(arguments[1]->as.text).text,
                   fault.c_str());
  }
  return pj_set_boolean(result, matcher->search(text_of(arguments[0])));
}

PJ_DEFINE(pj_row_js_regex) {
  const auto& matcher = compiled_for_row(context, arguments[1], true).matcher;
  if (matcher == nullptr) return pj_set_null(result);
  return pj_set_boolean(result, matcher->search(text_of(arguments[0])));
}
