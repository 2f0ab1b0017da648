#include "engine/ir/warnings.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "engine/ir/conversions.hpp"
#include "engine/ir/pattern.hpp"

namespace pj {
namespace {

// Such as 16.03.2024, which is a date only once the caller has said which part comes first.
Node may_be_date(Builder& builder, Node text, Node moment) {
  const Node pattern = builder.text(R"(^\d\d?([/-]\d\d?[/-]\d\d(\d\d)?|\.\d\d?\.\d{4})($|[ T,]))");
  const Node is_date = builder.negate(builder.is_null(moment));
  if (is_date->is(true)) return is_date;
  return builder.any({is_date, builder.is_true(regex_search(builder, text, pattern, {}))});
}

// Spares other constants the making of a pattern.
bool is_plainly_no_date(Node text, Node moment) {
  constexpr size_t shortest = sizeof "1/1/18" - 1;
  return text->is_constant() && moment->is_null() &&
         (text->is_null() || text->text().size() < shortest ||
          text->text().find_first_not_of("0123456789") > 2);
}

}  // namespace

Error warning(const std::string& message, std::string hint) {
  Error made(PREDJIT_WARNING, message);
  made.hint = std::move(hint);
  return made;
}

void warn(Builder& builder, std::string topic, Span span, const std::string& message,
          std::string hint) {
  constexpr size_t most_warnings = 16;
  std::vector<Warning>& given = builder.warnings.of_source;
  if (given.size() == most_warnings || std::ranges::count(given, topic, &Warning::topic) > 0)
    return;
  given.push_back({std::move(topic), warning(message, std::move(hint))});
  given.back().error.span = span;
}

void warn_of_constant_test(Builder& builder, Node test, Span span, std::string hint) {
  if (!is_value(test)) return;
  warn(builder, "constant", span,
       fmt::format("this reads no field, so it is always {}", test->is(true)), std::move(hint));
}

bool watches_rows(const Builder& builder) {
  constexpr size_t most_doubts = 8 * sizeof(pj_context::doubts);
  return builder.options().has(PREDJIT_WATCH_ROWS) && !builder.is_trial &&
         builder.warnings.doubts.size() < most_doubts;
}

Node watch(Builder& builder, Node test, Doubt doubt) {
  const Node condition = doubt.condition;
  if (!watches_rows(builder) || condition->is_fixed) return test;
  std::vector<Doubt>& doubts = builder.warnings.doubts;
  const auto place = std::ranges::find(doubts, condition, &Doubt::condition) - doubts.begin();
  if (place == std::ssize(doubts)) doubts.push_back(std::move(doubt));
  return builder.call(Op::Watch, {test, condition}, {.option = place});
}

Node watch_order_of_dates(Builder& builder, Node left, pj_relation relation, Node right,
                          Node by_text) {
  if (!watches_rows(builder)) return by_text;
  std::vector<Node> texts;
  std::vector<Node> moments;
  for (const Node value : {left, right}) {
    texts.push_back(
        builder.call(Op::Narrow, {value}, {.option = PJ_FAMILY_TEXT, .type = Type::Text}));
    moments.push_back(moment_of(builder, texts.back()));
    if (is_plainly_no_date(texts.back(), moments.back())) return by_text;
  }
  const Node differs =
      builder.compare(builder.compare(moments[0], relation, moments[1]), PJ_NOT_EQUAL, by_text);
  const Node are_dates = builder.all(
      {may_be_date(builder, texts[1], moments[1]), may_be_date(builder, texts[0], moments[0])});
  const Node unread = builder.choose(are_dates, builder.boolean(true), builder.null(Type::Boolean));
  return watch(builder, by_text,
               {builder.choose(builder.is_null(differs), unread, differs), texts,
                [](std::span<const std::string> dates) {
                  return warning(
                      fmt::format("{} and {} are ordered as text, and not as dates",
                                  quote(dates[0]), quote(dates[1])),
                      "say how dates are written, with --month-first or --day-first, and they are "
                      "ordered by time");
                }});
}

std::string Doubt::field_name() const {
  Node value = texts[0];
  while (value->op != Op::Child && value->op != Op::Member && value->op != Op::Path) {
    if (value->arguments.empty()) return {};
    value = value->op == Op::If ? value->arguments.back() : (*value)[0];
  }
  return std::string(value->text());
}

}  // namespace pj
