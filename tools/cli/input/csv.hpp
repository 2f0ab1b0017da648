// Tells the delimiters and line ends of CSV from those in quotes. As in Python's csv module, a
// quote opens only at the start of a field, or straight after a closing one, where the two stand
// for one.
#pragma once

#include <algorithm>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "tools/cli/input/scanning.hpp"

namespace pj::cli {

struct CsvSyntax {
  char delimiter = ',';
  bool has_quotes = true;
  bool has_padding = false;  // spaces and tabs may stand around a quoted field
  bool has_escapes = false;  // within quotes, \" is a quote and \\ a backslash
};

class CsvScanner {
 public:
  struct Marks {
    uint64_t delimiters;
    uint64_t returns;  // these two also within quotes
    uint64_t feeds;
    uint64_t inside;       // of quotes
    uint64_t after_quote;  // text that follows a closing quote, which well-formed CSV has not
  };

  explicit CsvScanner(CsvSyntax syntax, bool starts_field = true)
      : syntax_(syntax),
        may_quote_(syntax.has_quotes ? ~uint64_t{0} : 0),
        starts_field_(starts_field ? 1 : 0) {}

  // Windows come in order, and none is empty.
  Marks scan(auto vectors, const char* window, size_t count) {
    const uint64_t delimiters = vectors.find(window, syntax_.delimiter);
    const uint64_t returns = vectors.find(window, '\r');
    const uint64_t feeds = vectors.find(window, '\n');
    const uint64_t separators = delimiters | returns | feeds;
    uint64_t quotes = vectors.find(window, '"') & may_quote_;
    if (syntax_.has_escapes) [[unlikely]] {
      quotes &= ~escaped_bytes(vectors.find(window, '\\'), count, is_escaped_);
    }
    uint64_t padding = 0;
    if (syntax_.has_padding) [[unlikely]] {
      padding = (vectors.find(window, ' ') | vectors.find(window, '\t')) & ~delimiters;
    }
    const uint64_t starts = carried_over(padding, separators << 1 | starts_field_);
    uint64_t inside = vectors.running_parity(quotes) ^ inside_;
    // Nearly always every quote counts. The first that would open in mid-field is plain text.
    while (const uint64_t stray = quotes & inside & ~(starts | quotes << 1 | follows_quote_))
        [[unlikely]] {
      quotes ^= stray & -stray;
      inside = vectors.running_parity(quotes) ^ inside_;
    }
    const size_t last = count - 1;
    const uint64_t closing = quotes & ~inside;
    const uint64_t closed = carried_over(padding, closing << 1 | has_closed_);
    const uint64_t after_quote =
        closed & ~(separators | quotes | padding) & ~uint64_t{0} >> (63 - last);
    has_closed_ = (closing | (closed & padding)) >> last & 1;
    inside_ = -(inside >> last & 1);
    starts_field_ = (separators | (starts & padding)) >> last & 1;
    follows_quote_ = quotes >> last & 1;
    return {delimiters & ~inside, returns, feeds, inside, after_quote};
  }

  [[nodiscard]] bool is_in_quotes() const { return inside_ != 0; }

 private:
  // A mark at the start of a run of padding spreads over the run and the byte after it.
  static uint64_t carried_over(uint64_t padding, uint64_t marks) {
    return marks | (((marks & padding) + padding) ^ padding);
  }

  CsvSyntax syntax_;
  bool is_escaped_ = false;
  uint64_t may_quote_;
  uint64_t inside_ = 0;  // all ones within quotes
  uint64_t starts_field_;
  uint64_t follows_quote_ = 0;
  uint64_t has_closed_ = 0;
};

// Finds where records end in text that grows, mostly without a look at more than its last lines.
class CsvCutter {
 public:
  explicit CsvCutter(CsvSyntax syntax) : syntax_(syntax), scanner_(syntax) {}

  // The end of the last whole record, or 0. The text before `from` has been seen.
  size_t find_boundary(std::string_view text, size_t from);

 private:
  [[nodiscard]] size_t last_unquoted_place(std::string_view text, size_t from) const;
  size_t scan(std::string_view text, size_t from);

  CsvSyntax syntax_;
  CsvScanner scanner_;
  bool ends_in_return_ = false;
};

struct CsvRow {
  std::string_view text;  // with its line end
  size_t count;           // of its fields
  const char* const* ends;
  bool is_ended;

  // As written.
  [[nodiscard]] std::string_view field(size_t column) const {
    return {column == 0 ? text.data() : ends[column - 1] + 1, ends[column]};
  }
};

// Lists the ends of fields without a branch for each, a strip of the text at a time, so that the
// list stays in the cache and a row costs the same however many of its fields are not read.
class CsvSplitter {
 public:
  struct Summary {
    int64_t lines = 0;
    bool ends_in_quotes = false;
    const char* after_quote = nullptr;  // the first text that follows a closing quote
  };

  explicit CsvSplitter(CsvSyntax syntax) : syntax_(syntax), scanner_(syntax) {}

  // Calls on_row for each record. Only its first `width` fields can be asked for.
  Summary split(std::string_view text, size_t width, const auto& on_row) {
    begin();
    const char* start = text.data();
    const char* const end = start + text.size();
    size_t dropped = 0;
    for (size_t at = 0; at < text.size(); at += strip_bytes) {
      list_ends(text.substr(at, strip_bytes));
      size_t first = 0;
      for (size_t row = 0; row < row_count_; row++) {
        const size_t last = last_fields_[row];
        const char* next = ends_[last] + 1;
        if (next[-1] == '\r' && next != end && *next == '\n') next++;
        on_row(CsvRow{{start, next}, last + 1 - first + dropped, &ends_[first], true});
        start = next;
        first = last + 1;
        dropped = 0;
      }
      const size_t kept = std::min(end_count_ - first, width);
      dropped += end_count_ - first - kept;
      std::memmove(ends_.data(), &ends_[first], kept * sizeof(const char*));
      end_count_ = kept;
    }
    if (start != end) {
      ends_[end_count_] = end;
      on_row(CsvRow{{start, end}, end_count_ + 1 + dropped, ends_.data(), false});
    }
    summary_.ends_in_quotes = scanner_.is_in_quotes();
    return summary_;
  }

 private:
  static constexpr size_t strip_bytes = 128 * window_bytes;

  void begin();
  void list_ends(std::string_view strip);

  CsvSyntax syntax_;
  CsvScanner scanner_;
  Summary summary_;
  uint64_t after_return_ = 0;
  std::vector<const char*> ends_;
  size_t end_count_ = 0;
  std::vector<size_t> last_fields_;  // of each row, as an index of ends_
  size_t row_count_ = 0;
};

// The value of a field that starts with a quote. It lies in `storage` if it is not a part of the
// field.
std::string_view unquoted(std::string_view field, std::string& storage, bool has_escapes = false);

// The values of all the fields of a row.
std::vector<std::string> cells_of(const CsvRow& row, CsvSyntax syntax);

struct EscapedRecord {
  size_t start;
  bool is_certain;  // else more text must decide
};

// The first record that has `width` well-quoted fields only if backslashes escape its quotes. A
// field may also end in a backslash, so \" alone proves nothing. A `width` of 0 is the first row's.
std::optional<EscapedRecord> find_escaped_record(std::string_view text, CsvSyntax syntax,
                                                 size_t width, bool is_whole);

// Empties each line that starts with `prefix` outside quotes, and returns the size that is left.
// The text starts a record. An unfinished comment keeps its prefix, since more of it may follow.
size_t empty_comments(std::span<char> text, std::string_view prefix, CsvSyntax syntax,
                      bool is_whole);

}  // namespace pj::cli
