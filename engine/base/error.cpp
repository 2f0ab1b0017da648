#include "engine/base/error.hpp"

#include <fmt/printf.h>

#include <algorithm>
#include <numeric>
#include <vector>

#include "runtime/text/quote.h"
#include "runtime/text/text.h"
#include "runtime/text/unicode.h"
#include "runtime/timezone/timezone.h"

namespace pj {
namespace {

constexpr size_t longest_name_compared = 200;
constexpr size_t most_suggestions = 3;
// How much of a long line a report shows on each side of the fault.
constexpr size_t shown_bytes = 60;

char simplified(char byte) {
  if (byte == '-' || byte == ' ') return '_';
  return byte >= 'A' && byte <= 'Z' ? static_cast<char>(byte | 0x20) : byte;
}

// Edits between two names, where swapping neighbours is one and case and separators are free.
size_t distance(std::string_view a, std::string_view b) {
  std::vector<size_t> before(b.size() + 1);
  std::vector<size_t> last(b.size() + 1);
  std::vector<size_t> row(b.size() + 1);
  std::iota(last.begin(), last.end(), 0);
  const auto same = [&](size_t i, size_t j) { return simplified(a[i]) == simplified(b[j]); };
  for (size_t i = 0; i < a.size(); i++) {
    row[0] = i + 1;
    for (size_t j = 0; j < b.size(); j++) {
      row[j + 1] = std::min({last[j + 1] + 1, row[j] + 1, last[j] + (same(i, j) ? 0 : 1)});
      if (i > 0 && j > 0 && same(i, j - 1) && same(i - 1, j)) {
        row[j + 1] = std::min(row[j + 1], before[j - 1] + 1);
      }
    }
    std::swap(before, last);
    std::swap(last, row);
  }
  return last.back();
}

// Each character is one column wide, and none can control a terminal.
std::string printable(std::string_view text) {
  std::string shown;
  const char* end = text.data() + text.size();
  for (const char* at = text.data(); at < end;) {
    const char* start = at;
    const uint32_t character = pj_decode(&at, end);
    if (character == '\t' || character == '\r') {
      shown += ' ';
    } else if (character < 0x20 || (character >= 0x7f && character < 0xa0) ||
               character >= PJ_INVALID_BASE) {
      shown += "\uFFFD";
    } else {
      shown.append(start, at);
    }
  }
  return shown;
}

size_t characters(std::string_view text) { return pj_count_characters({text.data(), text.size()}); }

size_t line_start(std::string_view source, size_t at) {
  return source.substr(0, at).rfind('\n') + 1;
}

std::string underlined(const predjit_span& span, std::string_view source) {
  const auto whole_character = [&](size_t at, size_t limit) {
    while (at < limit && (source[at] & 0xc0) == 0x80) at++;
    return at;
  };
  const size_t first = line_start(source, span.begin);
  const size_t last = std::min(source.find('\n', span.begin), source.size());
  const size_t end = whole_character(std::min({span.end, last, span.begin + shown_bytes}), last);
  const size_t from =
      whole_character(span.begin - std::min(span.begin - first, shown_bytes), span.begin);
  const size_t to = whole_character(std::min(last, end + shown_bytes), last);
  const std::string lead =
      (from > first ? "..." : "") + printable(source.substr(from, span.begin - from));
  const size_t width = std::max<size_t>(1, characters(source.substr(span.begin, end - span.begin)));
  return fmt::format("  {}{}{}\n  {}{}", lead,
                     printable(source.substr(span.begin, to - span.begin)), to < last ? "..." : "",
                     std::string(characters(lead), ' '), std::string(width, '^'));
}

}  // namespace

Error::Error(predjit_code code, const std::string& message, pj_cause from)
    : runtime_error(message), code(code) {
  if (from == PJ_BAD_JSON) cause = PREDJIT_CAUSE_BAD_JSON;
  if (from == PJ_WRONG_TYPE) cause = PREDJIT_CAUSE_WRONG_TYPE;
  if (from == PJ_NOT_UTF8) cause = PREDJIT_CAUSE_NOT_UTF8;
  if (const std::string_view limit = pj_limit_name(from); !limit.empty()) {
    cause = PREDJIT_CAUSE_LIMIT;
    name = limit;
  }
}

Error::Error(const pj_row_error& error) : Error(PREDJIT_ROW_ERROR, error.message, error.cause) {
  value = error.culprit;
  if (cause == PREDJIT_CAUSE_WRONG_TYPE) hint = "TRY_CAST gives null for such a value";
}

void refuse_unsupported(Span span, const std::string& what, std::string hint) {
  Error error(PREDJIT_UNSUPPORTED_SQL, what + " is not supported");
  error.span = span;
  error.hint = std::move(hint);
  throw error;
}

void refuse(Span span, const std::string& message, std::string hint) {
  Error error(PREDJIT_BAD_EXPRESSION, message);
  error.span = span;
  error.hint = std::move(hint);
  throw error;
}

void refuse_over_limit(std::optional<Span> span, const char* what, pj_cause limit, size_t value) {
  Error error(PREDJIT_LIMIT_EXCEEDED,
              fmt::sprintf(PJ_OVER_LIMIT_FORMAT, what, pj_limit_name(limit), value), limit);
  error.span = span;
  throw error;
}

void refuse_unknown_field(Span span, std::string_view name, std::string hint,
                          std::string_view nearest) {
  Error error(PREDJIT_BAD_EXPRESSION, "unknown field " + quote(name));
  error.cause = PREDJIT_CAUSE_UNKNOWN_FIELD;
  error.name = name;
  error.nearest_name = nearest;
  error.span = span;
  error.hint = std::move(hint);
  throw error;
}

std::string quote(std::string_view text) { return pj_quote({text.data(), text.size()}).text; }

std::vector<std::string_view> nearest_names(std::string_view name,
                                            std::span<const std::string> candidates) {
  if (name.size() > longest_name_compared) return {};
  size_t best = std::max<size_t>(1, name.size() / 3);
  std::vector<std::string_view> nearest;
  for (const std::string& candidate : candidates) {
    if (candidate.size() > name.size() + best || candidate.size() + best < name.size()) continue;
    const size_t edits = distance(name, candidate);
    if (edits < best) nearest.clear();
    if (edits <= best && nearest.size() < most_suggestions) nearest.push_back(candidate);
    best = std::min(best, edits);
  }
  return nearest;
}

std::string suggest(std::string_view name, std::span<const std::string> candidates) {
  std::string text;
  for (const std::string_view candidate : nearest_names(name, candidates)) {
    text += (text.empty() ? "did you mean " : " or ") + quote(candidate);
  }
  return text.empty() ? text : text + "?";
}

std::string suggest_zone(std::string_view name) {
  if (pj_zone_count() == 0) return "install the package tzdata";
  std::vector<std::string> names;
  for (size_t index = 0; index < pj_zone_count(); index++) {
    const std::string& known =
        names.emplace_back(pj_zone_name(index).data, pj_zone_name(index).size);
    const std::string_view city = std::string_view(known).substr(known.rfind('/') + 1);
    if (city.size() == name.size() && distance(city, name) == 0)
      return "did you mean " + quote(known) + "?";
  }
  const std::string nearest = suggest(name, names);
  return nearest.empty() ? "a zone has a name such as Europe/Berlin or UTC" : nearest;
}

predjit_span locate(Span span, std::string_view source) {
  const size_t begin = std::min(span.begin, source.size());
  const std::string_view before = source.substr(0, begin);
  return {.begin = begin,
          .end = std::clamp(span.end, begin, source.size()),
          .line = 1 + static_cast<size_t>(std::ranges::count(before, '\n')),
          .column = 1 + characters(before.substr(line_start(source, begin)))};
}

std::string report(const Error& error, std::string_view source) {
  std::string text = error.what();
  if (error.row >= 0) text = fmt::format("row {}: {}", error.row, text);
  if (error.span) {
    const predjit_span span = locate(*error.span, source);
    text = fmt::format("line {}, column {}: {}\n{}", span.line, span.column, text,
                       underlined(span, source));
  }
  return error.hint.empty() ? text : text + "\nhint: " + error.hint;
}

}  // namespace pj
