#include "engine/dialects/text/parser.hpp"

#include <fmt/core.h>

#include "runtime/text/unicode.h"

namespace pj::text {
namespace {

// What may stand between an operator and the end of its test.
enum class Takes : uint8_t { Nothing, Operand, EqualsAndOperand, RelationAndOperand };

struct Operator {
  std::string_view token;
  Check check;
  Takes takes;
  int option = 0;
  pj_relation relation = PJ_EQUAL;
};

constexpr int short_name = 3;

// A token stands before those that it begins with, so the longest wins.
constexpr Operator operators[] = {
    {"<~~", Check::ContainedIn, Takes::Operand, PJ_ANYWHERE},
    {"<~", Check::ContainedIn, Takes::Operand, PJ_IGNORE_CASE},
    {"==", Check::Match, Takes::Operand, PJ_WHOLE},
    {"~~", Check::Match, Takes::Operand, PJ_ANYWHERE},
    {"^^", Check::Match, Takes::Operand, PJ_AT_START},
    {"$$", Check::Match, Takes::Operand, PJ_AT_END},
    {"=", Check::Match, Takes::Operand, int{PJ_WHOLE} | PJ_IGNORE_CASE},
    {"~", Check::Match, Takes::Operand, PJ_IGNORE_CASE},
    {"^", Check::Match, Takes::Operand, int{PJ_AT_START} | PJ_IGNORE_CASE},
    {"$", Check::Match, Takes::Operand, int{PJ_AT_END} | PJ_IGNORE_CASE},
    {"<=", Check::Order, Takes::Operand, 0, PJ_LESS_EQUAL},
    {">=", Check::Order, Takes::Operand, 0, PJ_GREATER_EQUAL},
    {"<", Check::Order, Takes::Operand, 0, PJ_LESS},
    {">", Check::Order, Takes::Operand, 0, PJ_GREATER},
    {"::", Check::Exists, Takes::Nothing},
    {"%%", Check::IsDate, Takes::Nothing},
    {"##", Check::IsNumber, Takes::Nothing},
    {"@@", Check::IsVersion, Takes::Nothing},
    {",,", Check::IsLowercase, Takes::Nothing},
    {"#", Check::NumberEquals, Takes::Operand},
    {":", Check::Length, Takes::RelationAndOperand},
    {"@s", Check::VersionRange, Takes::Operand},
    {"@c", Check::Version, Takes::RelationAndOperand, PJ_SEMVER_COERCED},
    {"@v", Check::Version, Takes::RelationAndOperand, PJ_SEMVER_STRICT},
    {"@", Check::Version, Takes::RelationAndOperand, PJ_SEMVER_DOTTED},
    {"%a", Check::WeekdayName, Takes::EqualsAndOperand, short_name},
    {"%A", Check::WeekdayName, Takes::EqualsAndOperand},
    {"%b", Check::MonthName, Takes::EqualsAndOperand, short_name},
    {"%h", Check::MonthName, Takes::EqualsAndOperand, short_name},
    {"%B", Check::MonthName, Takes::EqualsAndOperand},
    {"%p", Check::HalfOfDay, Takes::EqualsAndOperand},
    {"%P", Check::HalfOfDay, Takes::EqualsAndOperand},
    {"%Z", Check::ZoneAbbreviation, Takes::EqualsAndOperand},
    {"%z", Check::ZoneOffset, Takes::RelationAndOperand},
    {"%C", Check::DatePart, Takes::RelationAndOperand, PJ_CENTURY},
    {"%d", Check::DatePart, Takes::RelationAndOperand, PJ_DAY},
    {"%H", Check::DatePart, Takes::RelationAndOperand, PJ_HOUR},
    {"%I", Check::DatePart, Takes::RelationAndOperand, PJ_HOUR_OF_12},
    {"%j", Check::DatePart, Takes::RelationAndOperand, PJ_DAY_OF_YEAR},
    {"%m", Check::DatePart, Takes::RelationAndOperand, PJ_MONTH},
    {"%M", Check::DatePart, Takes::RelationAndOperand, PJ_MINUTE},
    {"%s", Check::DatePart, Takes::RelationAndOperand, PJ_UNIX_SECONDS},
    {"%S", Check::DatePart, Takes::RelationAndOperand, PJ_SECOND},
    {"%w", Check::DatePart, Takes::RelationAndOperand, PJ_WEEKDAY},
    {"%y", Check::DatePart, Takes::RelationAndOperand, PJ_YEAR_OF_CENTURY},
    {"%Y", Check::DatePart, Takes::RelationAndOperand, PJ_YEAR},
};
constexpr Operator implied_equality{"", Check::Match, Takes::Operand,
                                    int{PJ_WHOLE} | PJ_IGNORE_CASE};
constexpr Operator star{"*", Check::Match, Takes::Operand, PJ_ANYWHERE};

constexpr std::pair<std::string_view, pj_relation> relations[] = {{"<=", PJ_LESS_EQUAL},
                                                                  {">=", PJ_GREATER_EQUAL},
                                                                  {"<", PJ_LESS},
                                                                  {">", PJ_GREATER},
                                                                  {"=", PJ_EQUAL}};

// A part of the source, consumed from the front and kept free of white space at both ends.
class Piece {
 public:
  Piece(std::string_view source, Span span) : source_(source), span_(span) {
    const char* begin = source.data() + span.begin;
    for (const char* at = source.data() + span.end;
         at > begin && pj_is_white_space(pj_decode_back(begin, &at));) {
      span_.end = at - source.data();
    }
    skip(0);
  }

  [[nodiscard]] Span span() const { return span_; }
  [[nodiscard]] Span first_bytes(size_t size) const { return {span_.begin, span_.begin + size}; }
  [[nodiscard]] std::string_view text() const {
    return source_.substr(span_.begin, span_.end - span_.begin);
  }

  [[nodiscard]] bool has_space_at(size_t offset) const {
    const char* at = source_.data() + span_.begin + offset;
    const char* end = source_.data() + span_.end;
    return at < end && pj_is_white_space(pj_decode(&at, end));
  }

  void skip(size_t size) {
    span_.begin += size;
    while (has_space_at(0)) {
      const char* at = source_.data() + span_.begin;
      pj_decode(&at, source_.data() + span_.end);
      span_.begin = at - source_.data();
    }
  }

  bool take(std::string_view token) {
    if (!text().starts_with(token)) return false;
    skip(token.size());
    return true;
  }

 private:
  std::string_view source_;
  Span span_;
};

const Operator& operator_at(const Piece& piece) {
  const std::string_view text = piece.text();
  for (const Operator& candidate : operators) {
    if (text.starts_with(candidate.token)) return candidate;
  }
  if (text.starts_with('%')) {
    refuse(piece.first_bytes(std::min<size_t>(2, text.size())), "unknown date operator",
           "the date operators are %a %A %b %B %C %d %H %I %j %m %M %p %s %S %w %y %Y %z %Z; "
           "to test for text that starts with %, put = before it");
  }
  return text.starts_with('*') && piece.has_space_at(1) ? star : implied_equality;
}

void read_relation(Piece& piece, const Operator& op, Test& test) {
  for (const auto& [token, relation] : relations) {
    const Span span = piece.first_bytes(token.size());
    if (!piece.take(token)) continue;
    if (op.takes == Takes::EqualsAndOperand && relation != PJ_EQUAL) {
      refuse(span, fmt::format("{} compares names, which have no order", op.token),
             "compare numbers instead: %w for weekdays, %m for months, %H for hours, %z for zones");
    }
    test.relation = relation;
    return;
  }
}

std::string unescaped(std::string_view text) {
  std::string plain;
  for (size_t i = 0; i < text.size(); i++) {
    if (!text.substr(i).starts_with("\\;")) plain += text[i];
  }
  return plain;
}

Test parse_test(Piece piece) {
  Test test{.span = piece.span()};
  while (piece.take("!")) test.negated = !test.negated;
  if (piece.text().starts_with('&') || piece.text().starts_with('?')) {
    refuse(piece.first_bytes(1),
           fmt::format("'{}' may only open the whole chain", piece.text().front()),
           "a chain is all (&) or any (?); to test for this text, put = before it");
  }
  const Operator& op = operator_at(piece);
  test.has_no_operator = op.token.empty();
  test.adjoins_operator = !op.token.empty() && !piece.has_space_at(op.token.size());
  piece.skip(op.token.size());
  test.check = op.check;
  test.option = op.option;
  test.relation = op.relation;
  if (op.takes == Takes::EqualsAndOperand || op.takes == Takes::RelationAndOperand) {
    read_relation(piece, op, test);
  }
  if (op.takes == Takes::Nothing && !piece.text().empty()) {
    refuse(piece.span(), fmt::format("{} takes no operand", op.token),
           "to add another test, put ; before it");
  }
  if (op.takes != Takes::Nothing && piece.text().empty()) {
    refuse(test.span, quote(op.token.empty() ? "!" : op.token) + " needs an operand",
           "to test for the empty text, write !::");
  }
  test.operand = unescaped(piece.text());
  test.operand_span = piece.span();
  return test;
}

size_t end_of_test(std::string_view source, size_t at) {
  for (; at < source.size() && source[at] != ';'; at++) {
    if (source.substr(at).starts_with("\\;")) at++;
  }
  return at;
}

}  // namespace

Chain parse(std::string_view source) {
  Chain chain;
  Piece whole(source, {0, source.size()});
  chain.any = whole.take("?");
  if (!chain.any) whole.take("&");
  for (size_t begin = whole.span().begin; begin < source.size();) {
    const size_t end = end_of_test(source, begin);
    const Piece piece(source, {begin, end});
    if (!piece.text().empty()) chain.tests.push_back(parse_test(piece));
    begin = end + 1;
  }
  if (chain.tests.empty()) {
    refuse({0, source.size()}, "the expression has no test", "write one, such as ~ word");
  }
  return chain;
}

}  // namespace pj::text
