// The shape dialect, by recursive descent. Each rule is handed the value that it tests and returns
// the test, so there is no syntax tree. What is not on the path of the recursion is kept out of
// line, to keep its frames small.
#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <unordered_set>

#include "engine/dialects/dialect.hpp"
#include "engine/dialects/shape/lexer.hpp"
#include "engine/dialects/shape/tests.hpp"
#include "engine/ir/access.hpp"
#include "runtime/number/number.h"

namespace pj::shape {
namespace {

// Where a matcher stands. In a quantifier's body, it ends before the next quantifier.
enum class Place : uint8_t { Enclosed, Quantified };

bool is_quantifier(const Token& token) { return token.is("matchAny") || token.is("matchAll"); }

std::string hint_for_word(std::string_view word) {
  static const std::vector<std::string> keywords{"true",     "false", "empty",    "absent",
                                                 "existent", "none",  "matchAny", "matchAll"};
  if (word == "null") return "write empty";
  const auto same_letter = [](char left, char right) { return (left | ' ') == (right | ' '); };
  for (const std::string& keyword : keywords) {
    if (std::ranges::equal(word, keyword, same_letter)) return "write " + keyword;
  }
  const std::string nearest = suggest(word, keywords);
  return nearest.empty() ? fmt::format("for a string, write {}", quote(word)) : nearest;
}

std::string hint_for_symbol(const Token& token) {
  if (token.is("\"")) return "write strings in single quotes";
  if (token.is("=")) return "write the value alone to test for it; >= and <= have no space in them";
  return "write one such as 5, >=1, 'text', [1, 2] or {'key': true}";
}

class Parser {
 public:
  Parser(Builder& builder, std::string_view source)
      : builder_(builder), source_(source), token_(token_at(source, 0)) {}

  Node parse(Node subject) {
    const Node verdict = matcher(subject, Place::Enclosed);
    if (token_.kind != Kind::End) unexpected("the end", "join matchers with & or |");
    return verdict;
  }

 private:
  [[nodiscard]] Token after(const Token& token) const { return token_at(source_, token.span.end); }

  [[gnu::noinline]] void advance() {
    builder_.at(token_.span);
    token_ = after(token_);
  }

  bool take(std::string_view symbol) {
    if (!token_.is(symbol)) return false;
    advance();
    return true;
  }

  [[noreturn, gnu::noinline]] void unexpected(std::string_view wanted, std::string_view hint) {
    const std::string found = token_.kind == Kind::End ? "the end" : quote(token_.written);
    refuse(token_.span, fmt::format("expected {}, but found {}", wanted, found), std::string(hint));
  }

  Node matcher(Node value, Place place) {
    std::vector<Node> alternatives;
    do {
      std::vector<Node> terms;
      do {
        terms.push_back(unary(value));
      } while (take_operator("&", place));
      alternatives.push_back(builder_.all(std::move(terms)));
    } while (take_operator("|", place));
    return builder_.any(std::move(alternatives));
  }

  [[gnu::noinline]] bool take_operator(std::string_view symbol, Place place) {
    if (place == Place::Quantified && token_.is(symbol)) {
      Token operand = after(token_);
      if (operand.is("none") || operand.is("empty") || operand.is("absent")) {
        refuse(operand.span,
               fmt::format("{} could test either the list or its items", operand.written),
               fmt::format("add parentheses: (matchAny: 1) {0} {1} tests the list, and "
                           "matchAny: (1 {0} {1}) its items",
                           symbol, operand.written));
      }
      while (operand.is("!")) operand = after(operand);
      if (is_quantifier(operand)) return false;
    }
    return take(symbol);
  }

  Node unary(Node value) {
    bool negated = false;
    while (take("!")) negated = !negated;
    const bool nests = token_.is("(") || token_.is("[") || token_.is("{") || is_quantifier(token_);
    const Node test = nests ? nested(value) : leaf(value);
    return negated ? builder_.negate(test) : test;
  }

  Node nested(Node value) {
    const size_t limit = builder_.options().limits.nesting;
    if (++depth_ > limit)
      refuse_over_limit(token_.span, "the nesting of matchers", PJ_OVER_NESTING, limit);
    const size_t opening = token_.span.begin;
    Node test = nullptr;
    if (take("(")) {
      test = matcher(value, Place::Enclosed);
      close(")", opening);
    } else if (take("[")) {
      test = list(container(builder_, value));
      close("]", opening);
    } else if (take("{")) {
      test = map(container(builder_, value));
      close("}", opening);
    } else {
      test = quantified(container(builder_, value));
    }
    depth_--;
    return test;
  }

  [[gnu::noinline]] void close(std::string_view bracket, size_t opening) {
    if (take(bracket)) return;
    if (token_.kind == Kind::End) {
      refuse({opening, opening + 1}, fmt::format("this {} is never closed", source_[opening]),
             fmt::format("add {} at its end", bracket));
    }
    if (bracket == ")") unexpected(bracket, "join matchers with & or |");
    unexpected(fmt::format("a comma or {}", bracket), "put a comma between matchers");
  }

  [[gnu::noinline]] bool take_comma() {
    const Span comma = token_.span;
    if (!take(",")) return false;
    if (token_.is("]") || token_.is("}")) refuse(comma, "nothing follows this comma", "remove it");
    return true;
  }

  [[gnu::noinline]] Node quantified(Node list) {
    const bool of_all = token_.is("matchAll");
    advance();
    if (!take(":")) unexpected("a colon", "write matchAny: or matchAll: before the matcher");
    const Node item = item_of(builder_, list);
    const Node test = matcher(item, Place::Quantified);
    if (!of_all) return builder_.any_item(list, test, item);
    const Node exception = builder_.any_item(list, builder_.negate(test), item);
    return builder_.all({is_list(builder_, list), builder_.negate(exception)});
  }

  [[gnu::noinline]] Node list(Node value) {
    std::vector<Node> terms{nullptr};  // the test of the size comes first
    for (bool more = !token_.is("]"); more; more = take_comma()) {
      const Node item = list_item(builder_, value, static_cast<int64_t>(terms.size()) - 1);
      terms.push_back(matcher(item, Place::Enclosed));
    }
    terms[0] = is_list_of_size(builder_, value, terms.size() - 1);
    return builder_.all(std::move(terms));
  }

  [[gnu::noinline]] Node map(Node value) {
    std::vector<Node> terms;
    std::unordered_set<std::string> keys;
    for (bool more = !token_.is("}"); more; more = take_comma()) {
      terms.push_back(matcher(take_key(value, keys), Place::Enclosed));
    }
    return is_map_with(builder_, value, std::move(terms));
  }

  // Moves past a key and its colon, and returns the value under it.
  [[gnu::noinline]] Node take_key(Node map, std::unordered_set<std::string>& keys) {
    if (token_.kind != Kind::String)
      unexpected("a key", "write it in single quotes, as {'key': 1}");
    const auto [key, is_new] = keys.insert(unquote(token_));
    if (!is_new) {
      refuse(token_.span, fmt::format("the key {} is repeated", quote(*key)),
             "join its matchers with & or |");
    }
    advance();
    const Node value = member(builder_, map, *key);
    if (!take(":")) unexpected("a colon", "write it after the key's closing quote, as {'key': 1}");
    return value;
  }

  [[gnu::noinline]] Node leaf(Node value) {
    if (token_.is_number()) return number_or_range(value);
    if (take(">")) return is_number_that(builder_, value, PJ_GREATER, take_number());
    if (take(">=")) return is_number_that(builder_, value, PJ_GREATER_EQUAL, take_number());
    if (take("<")) return is_number_that(builder_, value, PJ_LESS, take_number());
    if (take("<=")) return is_number_that(builder_, value, PJ_LESS_EQUAL, take_number());
    if (take("*")) return builder_.boolean(true);
    if (take("true")) return is_boolean(builder_, value, true);
    if (take("false")) return is_boolean(builder_, value, false);
    if (take("empty") || take("absent")) return is_absent(builder_, value);
    if (take("existent")) return builder_.negate(is_absent(builder_, value));
    if (take("none")) return is_list_of_size(builder_, container(builder_, value), 0);
    const Token token = token_;
    if (token.kind == Kind::Word) {
      refuse(token.span, quote(token.written) + " is not a keyword", hint_for_word(token.written));
    }
    if (token.kind != Kind::String && token.kind != Kind::Regex) {
      unexpected("a matcher", hint_for_symbol(token));
    }
    advance();
    if (token.kind == Kind::String) return is_string(builder_, value, unquote(token));
    return is_string_like(builder_, value, unquote(token), {token.span.begin + 1, token.span.end});
  }

  Node number_or_range(Node value) {
    const Token first = token_;
    const Node least = take_number();
    if (token_.is_number() && token_.written.starts_with('-')) {
      token_ = token_at(source_, token_.span.begin + 1);  // the hyphen of a range, not a sign
    } else if (!take("-") && !take("..")) {
      return is_number_that(builder_, value, PJ_EQUAL, least);
    }
    const Token last = token_;
    const Node most = take_number();
    if (builder_.compare(least, PJ_GREATER, most)->is(true)) {
      refuse({first.span.begin, last.span.end}, "this range is reversed",
             fmt::format("write {}..{}", last.written, first.written));
    }
    return builder_.all({is_number_that(builder_, value, PJ_GREATER_EQUAL, least),
                         is_number_that(builder_, value, PJ_LESS_EQUAL, most)});
  }

  Node take_number() {
    const Token token = token_;
    if (!token.is_number()) unexpected("a number", "only numbers have an order, as in >=1 or 1..4");
    advance();
    const std::string_view text = token.written;
    if (token.kind == Kind::Float) {
      const Node digits = builder_.text(text.substr(0, text.size() - 1));
      const pj_value& number = builder_.call(Op::ToNumber, {digits})->site.constant;
      const double real = pj_real_of(&number);
      if (std::isinf(real)) refuse(token.span, "this number is too large for a double");
      return builder_.real(real);
    }
    int64_t integer = 0;
    if (std::from_chars(text.data(), text.data() + text.size(), integer).ec != std::errc()) {
      refuse(token.span, "this integer does not fit 64 bits",
             "add the suffix f for the nearest floating-point number");
    }
    return builder_.integer(integer);
  }

  Builder& builder_;
  std::string_view source_;
  Token token_;
  size_t depth_ = 0;
};

}  // namespace
}  // namespace pj::shape

pj::Meaning pj::lower_shape(Builder& builder, std::string_view source, Node subject) {
  const Node verdict = shape::Parser(builder, source).parse(opened(builder, subject));
  return {verdict, verdict};
}
