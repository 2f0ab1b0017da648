// Reads JSON rows that are written like a sample row. The keys, brackets and spaces of such a row
// are the sample's byte for byte, so only the scalars between them need to be checked.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "tools/cli/input/records.hpp"

namespace pj::cli {

class JsonTemplate {
 public:
  // Nothing unless the sample is an object in which each of the dotted paths plainly names one
  // scalar. With `unquotes`, those that are strings there must be so in every row.
  static std::optional<JsonTemplate> learn(std::string_view sample,
                                           const std::vector<std::string>& paths, bool unquotes,
                                           size_t most_depth);

  // Whether the cells of a path are the text of strings, rather than JSON.
  [[nodiscard]] const std::vector<bool>& is_text() const { return is_text_; }

  // Fills cells(), and returns the rows that do not fit, of which it knows nothing. The others are
  // valid JSON.
  const std::vector<size_t>& read(const Block& block, const std::vector<Cell>& rows);
  [[nodiscard]] const std::vector<Cell>& cells(size_t path) const { return cells_[path]; }

 private:
  // What stands before a scalar, or after the last.
  struct Segment {
    explicit Segment(std::string_view literal);
    [[nodiscard]] bool is_at(const char* at) const;

    std::string literal;
    uint64_t words[2] = {};  // its first bytes
    uint64_t masks[2] = {};
    int path = -1;
    bool is_text = false;
  };

  void mark_specials(std::string_view text);
  const char* after_string(const char* at, const char* end, bool& has_escape) const;
  bool fits(std::string_view text, size_t row);

  std::vector<Segment> segments_;
  std::vector<bool> is_text_;
  std::vector<std::vector<Cell>> cells_;
  std::vector<size_t> misfits_;
  const char* text_ = nullptr;
  std::vector<uint64_t> specials_;  // a bit for each quote, backslash and control character
};

}  // namespace pj::cli
