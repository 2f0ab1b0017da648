// Parts of a match. The other matchers know only whether there is one, so RE2 does this alone.
#include <re2/re2.h>

#include <algorithm>
#include <array>
#include <memory>
#include <vector>

#include "engine/matchers/operations.h"
#include "runtime/core/fork_delay.h"
#include "runtime/text/quote.h"

namespace {

// One thread's patterns. It starts afresh when it is full.
using Patterns = std::vector<std::unique_ptr<RE2>>;

const RE2& compiled(pj_context* context, pj_text source) {
  constexpr size_t most_patterns = 16;
  pj_cache& cache = context->caches[PJ_CACHE_EXTRACT];
  if (cache.state == nullptr) {
    cache = {new Patterns, [](void* state) { delete static_cast<Patterns*>(state); }};
  }
  Patterns& patterns = *static_cast<Patterns*>(cache.state);
  for (const std::unique_ptr<RE2>& pattern : patterns) {
    if (pattern->pattern() == std::string_view(source.data, source.size)) return *pattern;
  }
  if (patterns.size() == most_patterns) patterns.clear();
  const pj::ForkDelay delay;
  RE2::Options options(RE2::Quiet);
  options.set_max_mem(
      static_cast<int64_t>(std::min<size_t>(context->limits.regex_bytes, INT64_MAX)));
  return *patterns.emplace_back(
      std::make_unique<RE2>(re2::StringPiece(source.data, source.size), options));
}

}  // namespace

PJ_DEFINE(pj_regex_extract) {
  constexpr int last_group = 9;
  const pj_text text = arguments[0]->as.text;
  const pj_text source = arguments[1]->as.text;
  const int64_t group = arguments[2]->as.integer;
  const RE2& pattern = compiled(context, source);
  if (pattern.error_code() == RE2::ErrorPatternTooLarge) {
    return pj_fail_over_limit(context, "the pattern is too large", PJ_OVER_REGEX_BYTES,
                              context->limits.regex_bytes);
  }
  if (!pattern.ok()) {
    return pj_fail(context, "%s is not a valid pattern: %s", pj_quote(source).text,
                   pattern.error().c_str());
  }
  if (group < 0 || group > last_group)
    return pj_fail(context, "a group's number is 0 to %d", last_group);
  std::array<re2::StringPiece, last_group + 1> groups;
  const bool is_found = pattern.Match({text.data, text.size}, 0, text.size, RE2::UNANCHORED,
                                      groups.data(), static_cast<int>(group) + 1);
  if (!is_found || groups[group].empty()) return pj_set_text(result, "", 0);
  return pj_set_text(result, groups[group].data(), groups[group].size());
}
