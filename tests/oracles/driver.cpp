// Answers the oracles' questions. Each line of input is a command and its arguments, separated by
// the ASCII unit separator, and gets one line of output, which is "-" for null.
#include <bit>
#include <iostream>
#include <map>
#include <string>

#include "runtime/functions/compare.h"
#include "runtime/number/number.h"
#include "runtime/semver/range.h"
#include "runtime/text/unicode.h"
#include "runtime/timezone/timezone.h"
#include "tests/support/runtime.hpp"

namespace pj::testing {
namespace {

using std::string;
using std::to_string;
using Words = std::vector<string>;

constexpr char separator = '\x1F';
constexpr const char* null = "-";

// FLAGS TEXT: an integer, or the bits of a double.
string number(Runtime& runtime, const Words& words) {
  runtime.locale = {words[1].find('c') != string::npos, words[1].find('g') != string::npos};
  const pj_value value = runtime.call(pj_to_number, {text_value(words[2])});
  if (value.kind == PJ_DOUBLE) return "bits " + to_string(std::bit_cast<int64_t>(value.as.real));
  return value.kind == PJ_NULL ? null : string(view_of(runtime.call(pj_to_text, {value}).as.text));
}

// FLAGS TEXT: seconds, nanoseconds, and whether it is a full date.
string date(Runtime& runtime, const Words& words) {
  runtime.locale = {.day_first = words[1] == "d", .month_first = words[1] == "m"};
  const pj_value any = runtime.call(pj_to_timestamp, {text_value(words[2])});
  const pj_value full =
      runtime.call(pj_to_timestamp, {text_value(words[2])}, {.option = PJ_FULL_DATE});
  const string mark = full.kind == PJ_NULL ? "" : " full";
  if (any.kind == PJ_NULL) return null + mark;
  return to_string(any.as.timestamp.seconds) + " " + to_string(any.as.timestamp.nanoseconds) + mark;
}

// SECONDS NANOSECONDS: every pj_date_part.
string parts(Runtime& runtime, const Words& words) {
  const pj_value time{.kind = PJ_TIMESTAMP,
                      .as = {.timestamp = {std::stoll(words[1]), std::stoi(words[2])}}};
  string answer;
  for (int part = PJ_YEAR; part <= PJ_UNIX_SECONDS; part++) {
    if (part != PJ_YEAR) answer += ' ';
    answer += to_string(runtime.call(pj_date_part_of, {time}, {.option = part}).as.integer);
  }
  return answer;
}

// NAME SECONDS: the offset and the abbreviation.
string zone(Runtime& runtime, const Words& words) {
  const pj_value index = runtime.call(pj_to_zone, {text_value(words[1])});
  if (index.kind == PJ_NULL) return null;
  runtime.now = std::stoll(words[2]) * 1000000;
  const pj_value now = runtime.call(pj_now, {});
  const pj_value offset = runtime.call(pj_zone_offset, {index, now});
  if (offset.kind == PJ_NULL) return "unreadable";
  const pj_value abbreviation = runtime.call(pj_zone_abbreviation, {index, now});
  return to_string(offset.as.integer).append(" ").append(view_of(abbreviation.as.text));
}

string zones(Runtime& /*runtime*/, const Words& /*words*/) {
  string names;
  for (size_t i = 0; i < pj_zone_count(); i++) names.append(view_of(pj_zone_name(i))).append(" ");
  return names;
}

// Every character that has a mapping or is white space: itself, the mappings, and its variants.
string characters(Runtime& /*runtime*/, const Words& /*words*/) {
  string answer;
  for (uint32_t c = 0; c <= PJ_INVALID_BASE + 0xFF; c++) {
    uint32_t variants[PJ_MAX_CASE_VARIANTS];
    const size_t count = pj_case_variants(c, variants);
    const bool space = pj_is_white_space(c);
    if (count == 1 && pj_fold(c) == c && pj_to_lower(c) == c && pj_to_upper(c) == c && !space) {
      continue;
    }
    for (const uint32_t field : {c, pj_fold(c), pj_to_lower(c), pj_to_upper(c), uint32_t{space}}) {
      answer += to_string(field) + " ";
    }
    for (size_t i = 0; i < count; i++) answer += to_string(variants[i]) + " ";
    answer += ';';
  }
  return answer;
}

pj_value to_semver(Runtime& runtime, const string& text, pj_semver_syntax syntax) {
  return runtime.call(pj_to_semver, {text_value(text)}, {.option = syntax});
}

// RANGE VERSION
string satisfies(Runtime& runtime, const Words& words) {
  pj_semver_range* range = pj_semver_range_parse(span_of(words[1]));
  if (range == nullptr) return "refused";
  const pj_value version = to_semver(runtime, words[2], PJ_SEMVER_NPM);
  const bool inside =
      version.kind != PJ_NULL && runtime.holds(pj_semver_in, {version}, {.data = range});
  pj_semver_range_free(range);
  return inside ? "yes" : "no";
}

// LEFT RIGHT
template <pj_semver_syntax syntax>
string order(Runtime& runtime, const Words& words) {
  const pj_value left = to_semver(runtime, words[1], syntax);
  const pj_value right = to_semver(runtime, words[2], syntax);
  if (left.kind == PJ_NULL || right.kind == PJ_NULL) return null;
  const pj_relation relation = pj_order(&left, &right);
  return relation == PJ_LESS ? "<" : relation == PJ_EQUAL ? "=" : ">";
}

const std::map<string, string (*)(Runtime&, const Words&)> commands = {
    {"number", number},
    {"date", date},
    {"parts", parts},
    {"zone", zone},
    {"zones", zones},
    {"characters", characters},
    {"satisfies", satisfies},
    {"strict", order<PJ_SEMVER_STRICT>},
    {"coerced", order<PJ_SEMVER_COERCED>}};

}  // namespace
}  // namespace pj::testing

int main() {
  using namespace pj::testing;
  std::ios::sync_with_stdio(false);
  std::cin.tie(nullptr);
  Runtime runtime;
  for (string line; std::getline(std::cin, line);) {
    Words words;
    for (size_t begin = 0, end = 0; end != string::npos; begin = end + 1) {
      end = line.find(separator, begin);
      words.push_back(line.substr(begin, end - begin));
    }
    pj_begin_row(&runtime);
    std::cout << commands.at(words[0])(runtime, words) << '\n';
  }
}
