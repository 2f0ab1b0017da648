// Random sources of the expr dialect, over the row of the differential test. Each type has a list
// of forms, in which a capital letter after a # stands for a subexpression of that letter's type.
// Now and then one has the wrong type.
#pragma once

#include <map>
#include <random>
#include <string>
#include <string_view>
#include <vector>

namespace pj::testing {

struct ExprForms {
  std::vector<std::string_view> leaves;
  std::vector<std::string_view> compounds;
};

// B boolean, I integer, F double, N number, S string, D datetime, T timespan, V version,
// K small count, R relation.
inline const std::map<char, ExprForms>& expr_forms() {
  static const std::map<char, ExprForms> forms{
      {'R', {{"==", "=", "!=", "<", "<=", ">", ">="}, {}}},
      {'K', {{"0", "1", "2", "3", "5", "12", "i % 4", "j % 13"}, {}}},
      {'N', {{"#I", "#F"}, {"#I", "#F"}}},
      {'B',
       {{"b", "c", "true", "false", "(#N #R #N)", "(#N #R #N)", "(#S #R #S)", "(#D #R #D)"},
        {"(#N #R #N)",
         "(#I #R #I)",
         "(#F #R #F)",
         "(#S #R #S)",
         "(#D #R #D)",
         "(#T #R #T)",
         "(#V #R #V)",
         "(#B #R #B)",
         "(#B and #B)",
         "(#B or #B)",
         "(#B and #B and #B)",
         "(#B or #B or #B)",
         "(#B and #B or #B)",
         "(not #B)",
         "if(#B, #B, #B)",
         "(j != 0 and #I / j > 1)",
         "(i == 0 or i == 1 or i == 7 or i == -1 or i == #I)",
         "string::contains(#S, #S)",
         "string::starts-with(#S, #S)",
         "string::ends-with(#S, #S)",
         "bool::parse(#S)",
         "convert::to-boolean(#B)",
         "datetime::is-leap-year(#I)",
         "path::has-extension(#S)",
         "path::is-path-rooted(#S)",
         "property::exists('s')",
         "property::exists('d')",
         "match::text(#S, '~ a')",
         "match::text(#D, '%w 5')",
         "match::text(s, '@s ^2.5')",
         "match::regex(#S, '^[a-z]+$')",
         "match::shape(#N, '>=2')",
         "match::capture(#S, 'digit+')"}}},
      {'I',
       {{"i",
         "j",
         "l",
         "m",
         "u",
         "i",
         "j",
         "l",
         "m",
         "0",
         "1",
         "2",
         "-1",
         "7",
         "1000",
         "2147483647",
         "-2147483648",
         "9007199254740993",
         "9223372036854775807",
         "-9223372036854775808"},
        {"(#I + #I)",
         "(#I - #I)",
         "(#I * #I)",
         "(#I % #I)",
         "(#I + #I * #I)",
         "(#I % 2)",
         "(#I % 10)",
         "(- #I)",
         "(+#I)",
         "math::div(#I, #I)",
         "math::div(#I, 3)",
         "if(#B, #I, #I)",
         "convert::to-int(#N)",
         "convert::to-long(#N)",
         "int::parse(s)",
         "long::parse(s)",
         "string::get-length(#S)",
         "string::index-of(#S, #S)",
         "string::last-index-of(#S, #S)",
         "datetime::get-year(#D)",
         "datetime::get-month(#D)",
         "datetime::get-day(#D)",
         "datetime::get-hour(#D)",
         "datetime::get-minute(#D)",
         "datetime::get-second(#D)",
         "datetime::get-millisecond(#D)",
         "datetime::get-day-of-week(#D)",
         "datetime::get-day-of-year(#D)",
         "datetime::get-ticks(#D)",
         "datetime::get-days-in-month(2024, #K)",
         "timespan::get-days(#T)",
         "timespan::get-hours(#T)",
         "timespan::get-seconds(#T)",
         "timespan::get-ticks(#T)",
         "version::get-major(#V)",
         "version::get-build(#V)"}}},
      {'F',
       {{"x", "y", "f", "dec", "x", "y", "0.0", "-0.0", "0.5", "2.5", "-1.5", "1e308",
         "9007199254740992.0"},
        {"(#F + #N)", "(#N - #F)", "(#F * #N)", "(#N / #N)", "(#N / 4)", "(#F % #N)", "(- #F)",
         "if(#B, #F, #N)", "math::abs(#N)", "math::floor(#N)", "math::ceiling(#N)",
         "math::round(#N)", "convert::to-double(#N)", "double::parse(s)", "math::abs(s)",
         "timespan::get-total-hours(#T)"}}},
      {'S',
       {{"s", "t", "s", "t", "''", "'a'", "'1'", "'é'", "'.'", "'true'", "'/a/b.c'", "'Firefox'"},
        {"(#S + #S)",
         "(#S + '-' + #S)",
         "if(#B, #S, #S)",
         "string::substring(#S, #K, #K)",
         "string::replace(#S, #S, #S)",
         "string::pad-left(#S, #K, #S)",
         "string::pad-right(#S, #K, '.')",
         "string::to-lower(#S)",
         "string::to-upper(#S)",
         "string::trim(#S)",
         "string::trim-start(#N)",
         "string::trim-end(#S)",
         "convert::to-string(#N)",
         "convert::to-string(#T)",
         "bool::to-string(#B)",
         "long::to-string(#I)",
         "double::to-string(#F)",
         "datetime::to-string(#D)",
         "version::to-string(#V)",
         "path::combine(#S, #S)",
         "path::change-extension(#S, #S)",
         "path::get-directory-name(#S)",
         "path::get-extension(#S)",
         "path::get-file-name(#S)",
         "path::get-path-root(#S)",
         "path::get-file-name-without-extension(#S)",
         "property::get-value('t')"}}},
      {'D',
       {{"d", "ts", "d", "ts", "datetime::now()", "datetime::parse('2020-02-29')",
         "datetime::parse('1969-12-31T23:59:59.5')", "datetime::parse('9999-12-31')"},
        {"(#D + #T)", "(#T + #D)", "(#D - #T)", "if(#B, #D, #D)", "datetime::parse(s)",
         "convert::to-datetime(#D)"}}},
      {'T',
       {{"dur", "dur", "timespan::from-days(1)", "timespan::parse('-00:00:01.5')"},
        {"(#T + #T)", "(#T - #T)", "(#D - #D)", "if(#B, #T, #T)", "timespan::from-days(#N)",
         "timespan::from-seconds(#N)", "timespan::from-ticks(#I)", "timespan::parse(s)"}}},
      {'V',
       {{"version::parse(s)", "version::parse('1.2')", "version::parse('2.5.0')"},
        {"if(#B, #V, #V)", "version::parse(convert::to-string(#K) + '.1')"}}},
  };
  return forms;
}

inline std::string random_expr_of(std::mt19937_64& random, char type, int depth) {
  constexpr std::string_view types = "BIFSDTV";
  constexpr int wrong_type_once_in = 200;
  if (type != 'R' && type != 'K' && random() % wrong_type_once_in == 0)
    type = types[random() % types.size()];
  const ExprForms& forms = expr_forms().at(type);
  const bool is_leaf = depth <= 0 || forms.compounds.empty() || random() % 5 == 0;
  const auto& choices = is_leaf ? forms.leaves : forms.compounds;
  const std::string_view form = choices[random() % choices.size()];
  std::string source;
  for (size_t at = 0; at < form.size(); at++) {
    if (form[at] == '#') {
      source += random_expr_of(random, form[++at], type == 'N' ? depth : depth - 1);
    } else {
      source += form[at];
    }
  }
  return source;
}

inline std::string random_expr(std::mt19937_64& random, bool predicate) {
  constexpr std::string_view types = "BIIFFSSDTV";
  const char type = predicate ? 'B' : types[random() % types.size()];
  return random_expr_of(random, type, 1 + static_cast<int>(random() % 3));
}

}  // namespace pj::testing
