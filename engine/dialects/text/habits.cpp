#include "engine/dialects/text/habits.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <optional>

#include "runtime/core/bytes.h"
#include "runtime/number/number.h"

namespace pj::text {
namespace {

constexpr auto nowhere = std::string_view::npos;

struct Habit {
  const char* fault;  // follows the operand in a message
  std::string hint;
};

using Finding = std::optional<Habit>;

bool is_number(std::string_view text, pj_locale locale = {}) {
  pj_value number;
  return pj_parse_number({std::data(text), text.size()}, locale, &number);
}

// Of numbers and dates, no word can be a part.
bool starts_with_number(const Test& test) {
  return test.check != Check::Match && pj_is_ascii_digit(test.operand[0]);
}

std::string lowered(std::string text) {
  std::ranges::transform(text, text.begin(), pj_lower_ascii);
  return text;
}

Finding find_list(const Test& test) {
  if (test.operand.find('\n') == nowhere) return std::nullopt;
  return Habit{
      "is one text, with its line breaks",
      "for any of a list, write ? a ; b ; c, or in sql: field IN :name, with --list name=FILE"};
}

Finding find_sql(const Test& test) {
  const std::string words = lowered(test.operand);
  const std::string_view rest = std::string_view(words).substr(words.starts_with("not ") ? 4 : 0);
  constexpr std::array openings{"in (", "in(", "like '", "ilike '", "is null", "is not null"};
  const bool is_sql =
      std::ranges::any_of(openings,
                          [&](const char* opening) { return rest.starts_with(opening); }) ||
      (rest.starts_with("between ") && rest.find(" and ") != nowhere) ||
      (rest.starts_with("in ") && rest.find(',') != nowhere) ||
      test.operand.find(" IN (") != nowhere;
  if (!is_sql || !test.has_no_operator) return std::nullopt;
  return Habit{"is a text to be equal to, and not SQL",
               "for any of a list, write ? a ; b; for SQL, use predjit where or the dialect sql"};
}

Finding find_connective(const Test& test) {
  const std::string words = lowered(test.operand);
  for (const std::string_view word : {" and ", " && ", " or ", " || "}) {
    const size_t at = words.find(word);
    if (at == nowhere) continue;
    const bool is_or = word == " or " || word == " || ";
    // Many a name has an "and" in it.
    if (word == " and " && test.operand.substr(at, word.size()) != " AND " &&
        !starts_with_number(test) && words.find_first_of("<>=!~^$#%@", at) != at + word.size()) {
      continue;
    }
    return Habit{"is one operand, whatever words it has",
                 is_or ? "for either of two tests, write ? first ; second"
                       : "for both of two tests, write first ; second"};
  }
  return std::nullopt;
}

Finding find_reversed_operator(const Test& test) {
  const char first = test.operand[0];
  if (!test.adjoins_operator || (first != '>' && first != '<')) return std::nullopt;
  if (test.check == Check::Order && test.relation == PJ_LESS && first == '>')
    return Habit{"is the operand of <, since there is no <>",
                 "for not equal, write != before the value"};
  if (test.check != Check::Match || (test.option & PJ_WHOLE) != PJ_WHOLE) return std::nullopt;
  return Habit{
      "is a text to be equal to",
      fmt::format("write {}= to compare, or put a space after the = to mean the text", first)};
}

Finding find_quotes(const Test& test) {
  const std::string& text = test.operand;
  if (text.size() < 2 || (text[0] != '\'' && text[0] != '"') ||
      text.find(text[0], 1) != text.size() - 1)
    return std::nullopt;
  return Habit{"has its quotes as a part of it", text.size() == 2
                                                     ? "for the empty text, write !::"
                                                     : "write the operand without quotes"};
}

// Such as 1,000 and $5.
Finding find_dressed_number(const Test& test) {
  std::string_view text = test.operand;
  if ((test.check != Check::Order && test.check != Check::NumberEquals) || is_number(text))
    return std::nullopt;
  for (const std::string_view sign : {"$", "\u20ac", "\u00a3", "%"}) {
    if (text.starts_with(sign)) text.remove_prefix(sign.size());
    if (text.ends_with(sign)) text.remove_suffix(sign.size());
  }
  // With points alone it may be a version or an address.
  const bool has_comma = text.find(',') != nowhere;
  if (!is_number(text, {.grouped_digits = true}) &&
      !(has_comma && is_number(text, {.decimal_comma = true}))) {
    return std::nullopt;
  }
  return Habit{test.check == Check::Order ? "is no number, so values are ordered against it as text"
                                          : "is no number, so nothing equals it",
               "however the data writes numbers, write them here as in 1000.5"};
}

}  // namespace

void warn_of_habits(Builder& builder, const Chain& chain) {
  const Test* previous = nullptr;
  for (const Test& test : chain.tests) {
    const bool follows_text =
        previous != nullptr && previous->check == Check::Match && !previous->negated;
    previous = &test;
    if (follows_text && !chain.any && test.has_no_operator && !test.negated) {
      warn(builder, "semicolon", test.span,
           quote(test.operand) +
               " follows a ; so it is a test of its own, which the whole value must equal",
           "for a semicolon in a text, write \\; and for either test, start with ?");
    }
    if (test.operand.empty() || test.check == Check::VersionRange) continue;
    for (const auto find : {find_list, find_sql, find_connective, find_reversed_operator,
                            find_quotes, find_dressed_number}) {
      Finding habit = find(test);
      if (!habit) continue;
      warn(builder, habit->fault, test.operand_span,
           fmt::format("{} {}", quote(test.operand), habit->fault), std::move(habit->hint));
      break;
    }
  }
}

}  // namespace pj::text
