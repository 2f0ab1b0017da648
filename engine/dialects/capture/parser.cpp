// Recursive descent over the syntax in docs/capture.md. Only brackets recurse, and terms are built
// in place, so that the deepest source allowed needs little stack.
#include <fmt/format.h>

#include "engine/dialects/capture/scanner.hpp"
#include "engine/dialects/capture/syntax.hpp"

namespace pj::capture {
namespace {

using grammar::Form;
using grammar::unbounded;

class Parser {
 public:
  Parser(std::string_view source, size_t max_nesting)
      : scanner_(source), max_nesting_(max_nesting) {}

  Syntax source() {
    while (!scanner_.at_end()) {
      Declaration declared{.span = {scanner_.next(), scanner_.next()},
                           .first_term = static_cast<TermId>(syntax_.terms.size())};
      const bool named = heading(declared);
      declared.body = choice();
      if (!scanner_.take(';') && (named || !scanner_.at_end())) {
        scanner_.expected(named ? "';'" : "the end of the grammar",
                          scanner_.at_one_of("=") ? "end each declaration with ';'" : "");
      }
      if (!named && !scanner_.at_end()) {
        scanner_.expected("the end of the grammar", "put declarations before the rule to run");
      }
      if (!declared.is_template()) start_ = syntax_.declarations.size();
      syntax_.declarations.push_back(std::move(declared));
    }
    if (!start_) scanner_.expected("a rule to run", "write one, such as: <word: alpha+>");
    syntax_.start = *start_;
    return std::move(syntax_);
  }

 private:
  // What comes before a property's rule.
  struct Label {
    std::string name;
    Form form = Form::Text;
    bool appends = false;
  };

  // Takes `name =` or `name[parameters] =`, or else nothing.
  bool heading(Declaration& declared) {
    if (!scanner_.at_name()) return false;
    Scanner ahead = scanner_;
    std::string name = ahead.take_name();
    const size_t name_end = ahead.taken();
    std::vector<std::string> parameters;
    if (ahead.take('[')) {
      do {
        if (!ahead.at_name()) return false;
        parameters.push_back(ahead.take_name());
      } while (ahead.take(','));
      if (!ahead.take(']')) return false;
    }
    if (!ahead.take('=')) return false;
    scanner_ = ahead;
    declared.span.end = name_end;
    if (name.empty()) refuse(declared.span, "a rule's name cannot be empty");
    declared.name = std::move(name);
    declared.parameters = std::move(parameters);
    return true;
  }

  // Makes a term of the operands from `first_operand` on.
  Term& add(TermKind kind, size_t begin, size_t first_operand) {
    Term& term = syntax_.terms.emplace_back();
    term.kind = kind;
    term.span = {begin, scanner_.taken()};
    term.children.assign(operands_.begin() + static_cast<ptrdiff_t>(first_operand),
                         operands_.end());
    operands_.resize(first_operand);
    operands_.push_back(static_cast<TermId>(syntax_.terms.size() - 1));
    return term;
  }

  void join(TermKind kind, size_t first_operand) {
    if (operands_.size() == first_operand + 1) return;
    add(kind, syntax_.terms[operands_[first_operand]].span.begin, first_operand);
  }

  TermId choice() {
    push_choice();
    const TermId term = operands_.back();
    operands_.pop_back();
    return term;
  }

  void push_choice() {
    const size_t first_alternative = operands_.size();
    do {
      const size_t first_item = operands_.size();
      do {
        const size_t begin = scanner_.next();
        push_primary(begin);
        quantify(begin);
      } while (scanner_.at_one_of("'\"~(<{") || scanner_.at_name());
      join(TermKind::Sequence, first_item);
    } while (scanner_.take('|'));
    join(TermKind::Choice, first_alternative);
  }

  void push_primary(size_t begin) {
    const size_t first_operand = operands_.size();
    if (scanner_.take('(')) {
      const bool excepts = scanner_.take_attached('!');
      push_bracketed(begin, ')');
      if (excepts) add(TermKind::Except, begin, first_operand);
    } else if (scanner_.at_one_of("<{")) {
      const char closer = open_property();
      push_bracketed(begin, closer);
      apply_label(add(TermKind::Property, begin, first_operand));
    } else if (scanner_.at_name()) {
      open_reference();
      if (scanner_.take('[')) push_bracketed(begin, ']');
      apply_label(add(TermKind::Reference, begin, first_operand));
    } else {
      push_literal(begin);
    }
  }

  void push_bracketed(size_t begin, char closer) {
    if (++depth_ > max_nesting_) refuse_nesting(begin);
    do {
      push_choice();
    } while (closer == ']' && scanner_.take(','));
    --depth_;
    if (!scanner_.take(closer)) refuse_unclosed(closer);
  }

  [[noreturn, gnu::noinline]] void refuse_nesting(size_t begin) const {
    refuse_over_limit(Span{begin, begin + 1}, "the grammar's nesting", PJ_OVER_NESTING,
                      max_nesting_);
  }

  [[noreturn, gnu::noinline]] void refuse_unclosed(char closer) {
    scanner_.expected(fmt::format("'{}'", closer));
  }

  [[gnu::noinline]] void push_literal(size_t begin) {
    if (!scanner_.at_one_of("'\"~")) {
      scanner_.expected("a rule", scanner_.at_one_of("!")   ? "write (! rule), or <name:! rule>"
                                  : scanner_.at_one_of("[") ? "write range['a','z'] or oneof['+-']"
                                  : scanner_.at_one_of("+") ? "an array is written <name+: rule>"
                                                            : "");
    }
    const TermKind kind = scanner_.at_one_of("~") ? TermKind::Flexible : TermKind::Literal;
    std::string text = scanner_.take_quoted();
    add(kind, begin, operands_.size()).text = std::move(text);
  }

  [[gnu::noinline]] void open_reference() { labels_.push_back({scanner_.take_name()}); }

  // Returns the bracket that will close it.
  [[gnu::noinline]] char open_property() {
    const bool is_object = scanner_.take('{');
    if (!is_object) scanner_.take('<');
    if (!scanner_.at_name()) scanner_.expected("the name of a property");
    Label& label = labels_.emplace_back(Label{scanner_.take_name()});
    label.appends = scanner_.take('+');
    if (!scanner_.take(':')) scanner_.expected("':' after the name of a property");
    label.form = is_object                     ? Form::Object
                 : scanner_.take_attached('#') ? Form::Number
                 : scanner_.take_attached('?') ? Form::True
                 : scanner_.take_attached('!') ? Form::False
                 : scanner_.take_attached('@') ? Form::Null
                                               : Form::Text;
    return is_object ? '}' : '>';
  }

  [[gnu::noinline]] void apply_label(Term& term) {
    term.text = std::move(labels_.back().name);
    term.form = labels_.back().form;
    term.appends = labels_.back().appends;
    labels_.pop_back();
  }

  std::optional<Scanner::Count> quantifier() {
    if (scanner_.take('?')) return Scanner::Count{0, 1};
    if (scanner_.take('*')) return Scanner::Count{0, unbounded};
    if (scanner_.take('+')) return Scanner::Count{1, unbounded};
    return scanner_.take_count();
  }

  [[gnu::noinline]] void quantify(size_t begin) {
    const auto count = quantifier();
    if (!count) return;
    Term& term = add(TermKind::Repeat, begin, operands_.size() - 1);
    term.min = count->min;
    term.max = count->max;
    const size_t second = scanner_.next();
    const bool is_lazy = scanner_.at_one_of("?");
    if (quantifier()) {
      refuse({second, scanner_.taken()}, "a rule takes only one quantifier",
             is_lazy ? "loops are never lazy: to stop before 'x', write (!'x')*"
                     : "put the rule and its first quantifier in parentheses");
    }
  }

  Scanner scanner_;
  size_t max_nesting_;
  size_t depth_ = 0;
  Syntax syntax_;
  std::optional<uint32_t> start_;
  std::vector<TermId> operands_;
  std::vector<Label> labels_;
};

}  // namespace

Syntax parse(std::string_view source, size_t max_nesting) {
  return Parser(source, max_nesting).source();
}

}  // namespace pj::capture
