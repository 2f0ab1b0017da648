// One comparison of the compare dialect as it is written, and what it means.
#pragma once

#include <string>
#include <vector>

#include "engine/ir/builder.hpp"

namespace pj::compare {

enum class Test : uint8_t { Identical, Equal, Order, Exists, IsNumber, Regex, Wildcard };

struct Comparator {
  std::string_view name;
  Test test = Test::Identical;
  bool negated = false;
  int option = 0;  // the pj_relation of Order, or PJ_IGNORE_CASE for Wildcard
};

// Literal text, or the name of a field.
struct Piece {
  std::string text;
  bool is_field = false;
  Span span;
};

// Pieces whose texts are joined. No two literal ones are neighbours.
struct Operand {
  std::vector<Piece> pieces;
  Span span;
};

struct Comparison {
  Operand left;
  Comparator comparator;
  Operand right;  // has no pieces where there is none
};

constexpr std::string_view white_space = " \t\r\n";

// Reads comparisons from a source.
class Scanner {
 public:
  explicit Scanner(std::string_view source) : source_(source) {}

  // Reads the one at `position` and moves past it and any white space. It ends with the source or,
  // `in_brackets`, at a comma or a closing bracket.
  Comparison read(size_t& position, bool in_brackets);

 private:
  [[nodiscard]] bool ends_argument(size_t at) const;
  [[nodiscard]] size_t after_space(size_t at) const;
  [[nodiscard]] std::string_view written(Span span) const;

  Operand read_word();
  void read_quoted(Operand& word);
  bool read_field(Operand& word);
  void read_character(Operand& word, std::string_view escapable);
  bool read_slashed(Operand& pattern);
  void join(Operand& operand, Operand word) const;
  void read_left(Comparison& comparison);
  void read_right(Comparison& comparison, Span comparator);
  void refuse_symbol(Span word) const;
  [[noreturn]] void refuse_without_comparator(const std::vector<Span>& words) const;

  std::string_view source_;
  size_t at_ = 0;
  bool in_brackets_ = false;
  bool may_close_slash_ = true;  // so that a vain search to the end is made only once
};

// A Boolean that is never null.
Node lower_comparison(Builder& builder, const Comparison& comparison, Node row);

}  // namespace pj::compare
