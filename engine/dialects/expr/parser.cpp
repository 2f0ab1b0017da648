// Recursive descent, one function for each rule of the grammar in docs/expr.md.
#include "engine/dialects/expr/parser.hpp"

#include <algorithm>
#include <array>
#include <string>

#include "engine/dialects/expr/lexer.hpp"

namespace pj::expr {
namespace {

using Kind = Postfix::Kind;

bool is_relation(const Token& token) {
  constexpr std::array<std::string_view, 7> relations{"==", "=", "!=", "<", "<=", ">", ">="};
  return std::ranges::find(relations, token.text) != relations.end();
}

// The likely fix for a token that stands where an operator should.
const char* hint_for(const Token& token) {
  if (is_relation(token)) return "comparisons do not chain: write a < b and b < c";
  if (token.is(")")) return "this parenthesis closes nothing";
  if (token.kind != Token::Kind::Name) return "";
  std::string word(token.text);
  for (char& byte : word) byte = static_cast<char>(byte | 0x20);
  if (word == "and" || word == "or") return "write 'and', 'or' and 'not' in lower case";
  if (word == "in" || word == "between") return "write comparisons joined by 'or' or 'and'";
  if (word == "like") return "use string::contains, string::starts-with or match::regex";
  if (word == "is") return "test for null with property::exists('name')";
  return "";
}

class Parser {
 public:
  Parser(std::string_view source, size_t nesting_limit)
      : source_(source), nesting_limit_(nesting_limit) {}

  std::vector<Postfix> whole_expression() && {
    const size_t first = std::min(source_.find_first_not_of(" \t\r\n"), source_.size());
    if (source_.substr(first).starts_with("${")) {
      const size_t end = placeholder(first);
      if (source_.find_first_not_of(" \t\r\n", end) != std::string_view::npos) {
        refuse({end, source_.size()}, "unexpected text after ${...}",
               "to mix text and ${...}, compile the source as a template (--template)");
      }
    } else {
      advance();
      disjunction();
      if (token_.kind != Token::Kind::End) refuse_token("an operator", hint_for(token_));
    }
    return std::move(postfixes_);
  }

  std::vector<Postfix> whole_template() && {
    size_t pieces = 1;
    size_t verbatim = 0;
    for (size_t at = 0; (at = source_.find('$', at)) != std::string_view::npos;) {
      if (source_.substr(at).starts_with("${")) {
        postfixes_.push_back({Kind::Verbatim, 0, {verbatim, at}, {verbatim, at}});
        at = verbatim = placeholder(at);
        pieces += 2;
      } else {
        at += source_.substr(at).starts_with("$$") ? 2 : 1;
      }
    }
    const Span rest{verbatim, source_.size()};
    postfixes_.push_back({Kind::Verbatim, 0, rest, rest});
    postfixes_.push_back({Kind::Template, pieces, {}, {0, source_.size()}});
    return std::move(postfixes_);
  }

 private:
  // The functions that are kept out of line keep the recursive ones' frames small.
  [[gnu::noinline]] void advance() {
    consumed_ = token_.span.end;
    token_ = scan(source_, consumed_);
  }

  [[gnu::noinline]] void emit(Kind kind, size_t operands, Span word, size_t begin) {
    postfixes_.push_back({kind, operands, word, {begin, consumed_}});
  }

  [[noreturn, gnu::noinline]] void refuse_token(const char* expected, const char* hint) const {
    const std::string found = token_.kind == Token::Kind::End ? "the end" : quote(token_.text);
    refuse(token_.span, std::string("expected ") + expected + " but found " + found, hint);
  }

  Span take() {
    const Span span = token_.span;
    advance();
    return span;
  }

  bool accept(std::string_view word) {
    if (!token_.is(word)) return false;
    advance();
    return true;
  }

  // Parses the ${...} at `begin`, and returns where it ends.
  size_t placeholder(size_t begin) {
    token_ = scan(source_, begin + 2);
    disjunction();
    if (!token_.is("}")) refuse_token("an operator or '}'", hint_for(token_));
    return token_.span.end;
  }

  void enter() {
    if (++depth_ > nesting_limit_) {
      refuse_over_limit(token_.span, "the expression is nested too deeply", PJ_OVER_NESTING,
                        nesting_limit_);
    }
  }

  void junction(Kind kind, std::string_view word, void (Parser::*term)()) {
    const size_t begin = token_.span.begin;
    size_t terms = 0;
    do {
      (this->*term)();
      terms++;
    } while (accept(word));
    if (terms > 1) emit(kind, terms, {}, begin);
  }

  void disjunction() { junction(Kind::Or, "or", &Parser::conjunction); }
  void conjunction() { junction(Kind::And, "and", &Parser::comparison); }

  void comparison() {
    const size_t begin = token_.span.begin;
    sum();
    if (!is_relation(token_)) return;
    const Span relation = take();
    sum();
    emit(Kind::Comparison, 2, relation, begin);
  }

  void sum() {
    const size_t begin = token_.span.begin;
    size_t terms = 1;
    for (product(); token_.is("+") || token_.is("-"); terms++) {
      const Span sign = take();
      const size_t term_begin = token_.span.begin;
      product();
      emit(Kind::Sign, 1, sign, term_begin);
    }
    if (terms > 1) emit(Kind::Sum, terms, {}, begin);
  }

  void product() {
    const size_t begin = token_.span.begin;
    for (unary(); token_.is("*") || token_.is("/") || token_.is("%");) {
      const Span symbol = take();
      unary();
      emit(Kind::Product, 2, symbol, begin);
    }
  }

  void unary() {
    if (!token_.is("-") && !token_.is("+") && !token_.is("not")) return atom();
    const bool is_minus = token_.is("-");
    const Span symbol = take();
    if (is_minus && token_.kind == Token::Kind::Number && token_.span.begin == symbol.end) {
      return emit(Kind::Number, 0, {symbol.begin, take().end}, symbol.begin);
    }
    enter();
    unary();
    depth_--;
    emit(Kind::Unary, 1, symbol, symbol.begin);
  }

  void atom() {
    if (token_.is("(")) {
      enter();
      advance();
      disjunction();
      if (!accept(")")) refuse_token("an operator or ')'", hint_for(token_));
      depth_--;
      return;
    }
    const Kind kind = kind_of_word();
    const bool is_if = token_.is("if");
    const Span word = take();
    if ((kind == Kind::Call || kind == Kind::Field) && token_.is("(")) {
      return emit(is_if ? Kind::If : Kind::Call, arguments(), word, word.begin);
    }
    if (kind == Kind::Call) {
      refuse_token("'('", "a function needs its parentheses, even without arguments");
    }
    emit(kind, 0, word, word.begin);
  }

  [[nodiscard]] Kind kind_of_word() const {
    if (token_.kind == Token::Kind::Number) return Kind::Number;
    if (token_.kind == Token::Kind::String) return Kind::String;
    if (token_.kind == Token::Kind::Function) return Kind::Call;
    if (token_.kind != Token::Kind::Name || token_.is("and") || token_.is("or")) {
      refuse_token("a value", "");
    }
    return token_.is("true") || token_.is("false") ? Kind::Boolean : Kind::Field;
  }

  size_t arguments() {
    enter();
    advance();
    size_t count = 0;
    if (!token_.is(")")) {
      do {
        disjunction();
        count++;
      } while (accept(","));
    }
    if (!accept(")")) refuse_token("an operator, ',' or ')'", hint_for(token_));
    depth_--;
    return count;
  }

  std::string_view source_;
  size_t nesting_limit_;
  size_t depth_ = 0;
  size_t consumed_ = 0;  // the end of the token before token_
  Token token_;
  std::vector<Postfix> postfixes_;
};

}  // namespace

std::vector<Postfix> parse_expression(std::string_view source, size_t nesting_limit) {
  return Parser(source, nesting_limit).whole_expression();
}

std::vector<Postfix> parse_template(std::string_view source, size_t nesting_limit) {
  return Parser(source, nesting_limit).whole_template();
}

}  // namespace pj::expr
