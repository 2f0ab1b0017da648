// What a comparison means. Operands are text by definition, but a lone field is tested as what it
// holds wherever that gives the same answer, and its being null is decided apart, so that the tests
// stay in the plain forms that have vector code.
#include "engine/dialects/compare/comparison.hpp"

#include <algorithm>
#include <utility>

#include "engine/ir/access.hpp"
#include "engine/ir/pattern.hpp"
#include "runtime/number/number.h"

namespace pj::compare {
namespace {

bool is_integer(Type type) { return type == Type::Int || type == Type::Long; }

bool is_literal(const Operand& operand) {
  return std::ranges::none_of(operand.pieces, &Piece::is_field);
}

Error warn_of_pattern(const std::string& source, pattern::Bounds bounds) {
  std::string cause = "it is too large";
  try {
    pattern::parse_javascript(source, bounds);
  } catch (const pattern::Fault& fault) {
    cause = fault.what();
  }
  return warning("the pattern " + quote(source) + " matches nothing: " + cause,
                 "rewrite it; in expr, match::regex makes such a pattern an error of its row");
}

class Lowerer {
 public:
  Lowerer(Builder& builder, const Comparison& comparison, Node row)
      : builder_(builder), comparison_(comparison), row_(row) {}

  Node lower() {
    const Node left = value_of(comparison_.left);
    const Node right = comparison_.right.pieces.empty() ? nullptr : value_of(comparison_.right);
    const Span last = right == nullptr ? comparison_.left.span : comparison_.right.span;
    const Span span{comparison_.left.span.begin, last.end};
    builder_.at(span);
    Node verdict = test(left, right);
    if (comparison_.comparator.negated) verdict = builder_.negate(verdict);
    if (is_literal(comparison_.left) && is_literal(comparison_.right)) {
      warn_of_constant_test(builder_, verdict, span, "write $ before the name of a field");
    } else if (comparison_.comparator.test == Test::Order) {
      warn_unless_number(left, comparison_.left.span);
      warn_unless_number(right, comparison_.right.span);
    }
    return verdict;
  }

 private:
  void warn_unless_number(Node value, Span span) {
    if (!is_value(value) || !number(value)->is_null()) return;
    warn(builder_, "order", span,
         quote(value->text()) + " is no number, and only numbers have an order here",
         "write a number without separators, or $ before the name of a field; sql orders dates and "
         "texts");
  }

  Node test(Node left, Node right) {
    const Comparator& comparator = comparison_.comparator;
    switch (comparator.test) {
      case Test::Identical:
      case Test::Equal:
        return equality(left, right, comparator.test == Test::Equal);
      case Test::Order:
        return holds(number(left), static_cast<pj_relation>(comparator.option), number(right));
      case Test::Exists:
        return builder_.negate(is_empty(left));
      case Test::IsNumber:
        return right == nullptr ? is_numeric(left) : in_range(number(left), right);
      case Test::Regex:
        return search(left, right);
      case Test::Wildcard:
        return on_text(left, [&](Node text) {
          return wildcard_match(builder_, text, text_or_empty(right), comparator.option != 0);
        });
    }
    return nullptr;
  }

  Node value_of(const Piece& piece) {
    if (!piece.is_field) return builder_.text(piece.text);
    return require_field(builder_.at(piece.span), row_, piece.text, piece.span);
  }

  Node value_of(const Operand& operand) {
    if (operand.pieces.size() == 1) return value_of(operand.pieces[0]);
    std::vector<Node> texts;
    texts.reserve(operand.pieces.size());
    for (const Piece& piece : operand.pieces) texts.push_back(text_or_empty(value_of(piece)));
    return builder_.at(operand.span).call(Op::Concat, std::move(texts));
  }

  Node number(Node value) { return builder_.call(Op::ToNumber, {value}); }
  Node text_form(Node value) { return builder_.call(Op::ToText, {value}); }

  Node text_or_empty(Node value) {
    if (!value->can_be_null) return text_form(value);
    return builder_.call(Op::Coalesce, {text_form(value), builder_.text("")}, {.type = Type::Text});
  }

  Node holds(Node left, pj_relation relation, Node right) {
    return builder_.is_true(builder_.compare(left, relation, right));
  }

  // Applies a test to the value's text form. The few texts of null and of a Boolean are tested as
  // constants, which folds.
  template <class TextTest>
  Node on_text(Node value, const TextTest& test) {
    const auto where = [&](Node condition, std::string_view text) {
      return builder_.all({condition, builder_.is_true(test(builder_.text(text)))});
    };
    const Node if_null = where(builder_.is_null(value), "");
    if (value->type != Type::Boolean) {
      return builder_.any({if_null, builder_.is_true(test(text_form(value)))});
    }
    return builder_.any({if_null, where(builder_.is_true(value), "true"),
                         where(builder_.is_true(builder_.negate(value)), "false")});
  }

  // Only text has an empty text form.
  Node is_empty(Node value) {
    const Node text =
        builder_.call(Op::Narrow, {value}, {.option = PJ_FAMILY_TEXT, .type = Type::Text});
    const Node empty = builder_.match(text, PJ_WHOLE, false, builder_.text(""));
    return builder_.any({builder_.is_null(value), builder_.is_true(empty)});
  }

  Node is_nan(Node value) {
    const bool can_be = value->type == Type::Double || value->type == Type::Any;
    return can_be ? holds(number(value), PJ_NOT_EQUAL, number(value)) : builder_.boolean(false);
  }

  Node is_numeric(Node value) {
    return builder_.negate(builder_.any({builder_.is_null(number(value)), is_nan(value)}));
  }

  Node in_range(Node value, Node range) {
    const Node least = builder_.call(Op::RangeBound, {text_form(range)}, {.option = 0});
    const Node most = builder_.call(Op::RangeBound, {text_form(range)}, {.option = 1});
    if (is_literal(comparison_.right) && least->is_null()) {
      refuse(comparison_.right.span, quote(range->text()) + " is not a range",
             "write two numbers around a hyphen, without spaces, such as 1-10 or -5--1");
    }
    return builder_.all({holds(value, PJ_GREATER_EQUAL, least), holds(value, PJ_LESS_EQUAL, most)});
  }

  Node search(Node value, Node pattern) {
    if (!is_literal(comparison_.right)) {
      const Node source = text_or_empty(pattern);
      const Node found = builder_.call(Op::RowJsRegex, {text_or_empty(value), source});
      return watch(builder_, builder_.is_true(found),
                   {builder_.is_null(found), {source}, [bounds = bounds_of(builder_)](auto texts) {
                      return warn_of_pattern(texts[0], bounds);
                    }});
    }
    return on_text(value, [&](Node text) {
      return javascript_search(builder_, text, pattern, comparison_.right.span);
    });
  }

  Node equality(Node left, Node right, bool loose) {
    if (is_literal(comparison_.left)) std::swap(left, right);
    if (!is_literal(comparison_.left) && !is_literal(comparison_.right)) {
      return loose ? fields_equal(left, right) : fields_identical(left, right);
    }
    if (right->text().empty()) return is_empty(left);
    return loose ? equals_literal(left, right) : is_literal_text(left, right);
  }

  Node has_text(Node value, Node literal, bool ignore_case) {
    return on_text(value,
                   [&](Node text) { return builder_.match(text, PJ_WHOLE, ignore_case, literal); });
  }

  // A text that equals a number's but for case is that number too, unless the data writes numbers
  // in another way. A version's text can look like a number that it is not.
  Node equals_literal(Node value, Node literal) {
    const Node same_number = holds(number(value), PJ_EQUAL, number(literal));
    if (is_integer(value->type)) return same_number;
    const bool texts_differ =
        builder_.options().has(PREDJIT_DECIMAL_COMMA) && !is_number(value->type);
    if (!number(literal)->is_null() && !texts_differ && value->type != Type::Version) {
      return same_number;
    }
    return builder_.any({has_text(value, literal, true), same_number});
  }

  // A number of a known kind has one text form, but for the two zeros of a double.
  Node is_literal_text(Node value, Node literal) {
    Node spelled = number(literal);
    if (value->type == Type::Double && !spelled->is_null()) {
      spelled = builder_.real(pj_real_of(&spelled->site.constant));
    }
    const bool is_canonical = !spelled->is_null() && text_form(spelled)->text() == literal->text();
    if (is_integer(value->type)) {
      const bool is_possible = is_canonical && spelled->site.constant.kind != PJ_DOUBLE;
      return is_possible ? holds(value, PJ_EQUAL, spelled) : builder_.boolean(false);
    }
    if (value->type == Type::Double && is_canonical && spelled->site.constant.as.real != 0) {
      return holds(value, PJ_EQUAL, spelled);
    }
    return has_text(value, literal, false);
  }

  Node fields_equal(Node left, Node right) {
    const Node same_number = holds(number(left), PJ_EQUAL, number(right));
    if (is_number(left->type) && is_number(right->type)) {
      return builder_.any({same_number,
                           builder_.all({builder_.is_null(left), builder_.is_null(right)}),
                           builder_.all({is_nan(left), is_nan(right)})});
    }
    const Node same_text = builder_.call(
        Op::CompareFolded, {text_or_empty(left), text_or_empty(right)}, {.option = PJ_EQUAL});
    return builder_.any({builder_.is_true(same_text), same_number});
  }

  Node fields_identical(Node left, Node right) {
    if (is_integer(left->type) && is_integer(right->type)) return fields_equal(left, right);
    return holds(text_or_empty(left), PJ_EQUAL, text_or_empty(right));
  }

  Builder& builder_;
  const Comparison& comparison_;
  Node row_;
};

}  // namespace

Node lower_comparison(Builder& builder, const Comparison& comparison, Node row) {
  return Lowerer(builder, comparison, row).lower();
}

}  // namespace pj::compare
