// The tokens of a grammar. The parser asks for each by kind, since `#` and `{` depend on context.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "engine/base/error.hpp"

namespace pj::capture {

class Scanner {
 public:
  struct Count {
    uint32_t min;
    uint32_t max;
  };

  explicit Scanner(std::string_view source) : source_(source) {}

  // The place of the next token, past white space and comments.
  size_t next();
  // The end of the last token that was taken.
  [[nodiscard]] size_t taken() const { return taken_; }
  bool at_end() { return next() == source_.size(); }
  bool at_one_of(std::string_view marks);
  bool at_name();

  bool take(char mark);
  // The same, but only directly after the last token.
  bool take_attached(char mark);
  std::string take_name();
  // Reads the text between two of the delimiter that comes next.
  std::string take_quoted();
  // `{n}`, `{n,}` or `{n,m}`, unless the brace opens an object.
  std::optional<Count> take_count();

  // Refuses the next token.
  [[noreturn]] void expected(std::string_view what, std::string_view hint = {});

 private:
  [[nodiscard]] size_t bare_size() const;
  void take_escape(std::string& text);
  uint32_t take_code_unit(size_t escape);
  void advance_to(size_t position) { taken_ = position_ = position; }

  std::string_view source_;
  size_t position_ = 0;
  size_t taken_ = 0;
};

}  // namespace pj::capture
