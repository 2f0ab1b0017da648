#include "tools/cli/input/csv.hpp"

#include "tools/cli/input/layout.hpp"

namespace pj::cli {
namespace {

// Most windows have no more fields than this, so a loop in steps of it is well predicted.
constexpr int fields_at_once = 8;

// Any offset in the window will do for no bits: that entry is written over.
size_t lowest(uint64_t bits) { return std::countr_zero(bits) % window_bytes; }

bool is_padding(char byte) { return byte == ' ' || byte == '\t'; }

bool has_backslash_and_quote(std::string_view text) {
  return text.find("\\\"") != std::string_view::npos;
}

// Before its line end.
size_t first_record_end(std::string_view text, CsvSyntax syntax) {
  CsvScanner scanner(syntax);
  size_t end = std::string_view::npos;
  with_vectors([&](auto vectors) {
    for_each_window(text, [&](const char* window, size_t at, size_t count) {
      if (end != std::string_view::npos) return;
      const CsvScanner::Marks marks = scanner.scan(vectors, window, count);
      const uint64_t ends = (marks.returns | marks.feeds) & ~marks.inside;
      if (ends != 0) end = at + lowest(ends);
    });
  });
  return end;
}

}  // namespace

// A place before the last line end that is outside quotes whatever came earlier, or else `from`.
// A lone quote after plain text either closes or is plain text itself.
size_t CsvCutter::last_unquoted_place(std::string_view text, size_t from) const {
  constexpr int most_tries = 64;
  const size_t line_end = text.substr(from, text.size() - from - 1).find_last_of("\r\n");
  if (line_end == std::string_view::npos) return from;
  size_t end = from + line_end;
  for (int tries = 0; tries < most_tries; tries++) {
    const void* found = syntax_.has_quotes ? memrchr(&text[from], '"', end - from) : nullptr;
    if (found == nullptr) return tries == 0 && !scanner_.is_in_quotes() ? end : from;
    end = static_cast<const char*>(found) - text.data();
    if (end == from) break;
    const char before = text[end - 1];
    const bool follows_text = before != syntax_.delimiter && before != '"' && before != '\r' &&
                              before != '\n' && !(syntax_.has_escapes && before == '\\') &&
                              !(syntax_.has_padding && is_padding(before));
    if (follows_text && text[end + 1] != '"') return end + 1;
  }
  return from;
}

size_t CsvCutter::scan(std::string_view text, size_t from) {
  // A CR at the very end may yet be followed by its LF.
  const size_t decided = text.size() - (text.ends_with('\r') ? 1 : 0);
  return with_vectors([&](auto vectors) {
    size_t boundary = 0;
    for_each_window(text.substr(from), [&](const char* window, size_t at, size_t count) {
      const CsvScanner::Marks marks = scanner_.scan(vectors, window, count);
      uint64_t ends = (marks.returns | marks.feeds) & ~marks.inside;
      if (from + at + count > decided) ends &= ~(uint64_t{1} << (count - 1));
      if (ends != 0) boundary = from + at + std::bit_width(ends);
    });
    return boundary;
  });
}

size_t CsvCutter::find_boundary(std::string_view text, size_t from) {
  size_t boundary = 0;
  const CsvScanner earlier = scanner_;
  if (const size_t place = last_unquoted_place(text, from); place != from) {
    scanner_ = CsvScanner(syntax_, false);
    boundary = scan(text, place);
  }
  if (boundary == 0) {
    scanner_ = earlier;
    boundary = scan(text, from);
  }
  if (boundary == 0 && ends_in_return_) boundary = from;
  ends_in_return_ = text.ends_with('\r') && !scanner_.is_in_quotes();
  return boundary;
}

void CsvSplitter::begin() {
  scanner_ = CsvScanner(syntax_);
  summary_ = {};
  after_return_ = 0;
  end_count_ = 0;
}

void CsvSplitter::list_ends(std::string_view strip) {
  ends_.resize(std::max(ends_.size(), end_count_ + strip.size() + fields_at_once + 1));
  last_fields_.resize(std::max(last_fields_.size(), strip.size() + 1));
  with_vectors([&](auto vectors) {
    // Copies, which the stores below cannot alias.
    CsvScanner scanner = scanner_;
    uint64_t after_return = after_return_;
    const char** const ends = ends_.data();
    size_t* last_field = last_fields_.data();
    size_t count = end_count_;
    int64_t lines = 0;
    for_each_window(strip, [&](const char* window, size_t at, size_t size) {
      const char* const base = strip.data() + at;
      const CsvScanner::Marks marks = scanner.scan(vectors, window, size);
      uint64_t row_ends = marks.returns | (marks.feeds & ~(marks.returns << 1 | after_return));
      after_return = marks.returns >> 63;
      lines += std::popcount(row_ends);
      row_ends &= ~marks.inside;
      uint64_t fields = marks.delimiters | row_ends;
      do {
        *last_field = count + std::popcount(fields & ((row_ends & -row_ends) - 1));
        last_field += row_ends != 0 ? 1 : 0;
        row_ends &= row_ends - 1;
      } while (row_ends != 0);
      const char** next = ends + count;
      count += std::popcount(fields);
      do {
#pragma GCC unroll 8
        for (int i = 0; i < fields_at_once; i++, fields &= fields - 1)
          *next++ = base + lowest(fields);
      } while (fields != 0);
      if (marks.after_quote != 0 && summary_.after_quote == nullptr) [[unlikely]] {
        summary_.after_quote = base + lowest(marks.after_quote);
      }
    });
    scanner_ = scanner;
    after_return_ = after_return;
    end_count_ = count;
    row_count_ = last_field - last_fields_.data();
    summary_.lines += lines;
  });
}

std::string_view unquoted(std::string_view field, std::string& storage, bool has_escapes) {
  field.remove_prefix(1);
  const auto next_mark = [&] {
    return has_escapes ? field.find_first_of("\"\\") : field.find('"');
  };
  if (next_mark() + 1 == field.size() && field.ends_with('"'))
    return field.substr(0, field.size() - 1);
  for (;;) {
    const size_t place = next_mark();
    storage += field.substr(0, place);
    if (place == std::string_view::npos) return storage;
    const char mark = field[place];
    field.remove_prefix(place + 1);
    if (field.starts_with('"') || field.starts_with(mark)) {
      storage += field[0];
      field.remove_prefix(1);
    } else if (mark == '"') {
      return storage += field;
    } else {
      storage += mark;
    }
  }
}

std::vector<std::string> cells_of(const CsvRow& row, CsvSyntax syntax) {
  std::vector<std::string> cells;
  for (size_t column = 0; column < row.count; column++) {
    const std::string_view field = row.field(column);
    const std::string_view bare = syntax.has_padding ? trimmed(field) : field;
    std::string storage;
    const bool is_quoted = syntax.has_quotes && bare.starts_with('"');
    cells.emplace_back(is_quoted ? unquoted(bare, storage, syntax.has_escapes) : field);
  }
  return cells;
}

std::optional<EscapedRecord> find_escaped_record(std::string_view text, CsvSyntax syntax,
                                                 size_t width, bool is_whole) {
  if (!syntax.has_quotes || syntax.has_escapes || !has_backslash_and_quote(text))
    return std::nullopt;
  CsvSyntax escaping = syntax;
  escaping.has_escapes = true;
  CsvSplitter plain_splitter(syntax);
  CsvSplitter escaping_splitter(escaping);
  const auto is_sound = [&](CsvSplitter& splitter, std::string_view record) {
    size_t count = 0;
    const CsvSplitter::Summary summary =
        splitter.split(record, 0, [&](const CsvRow& row) { count = row.count; });
    return count == width && summary.after_quote == nullptr && !summary.ends_in_quotes;
  };
  std::optional<EscapedRecord> found;
  CsvSplitter(syntax).split(text, 0, [&](const CsvRow& row) {
    if (width == 0) width = row.count;
    if (found || !has_backslash_and_quote(row.text)) return;
    const size_t start = row.text.data() - text.data();
    if (!row.is_ended && !is_whole) return;
    if (is_sound(plain_splitter, row.text)) return;
    // A quote that this reading leaves open must not keep the whole input waiting.
    const size_t most_bytes = row.text.size() + (size_t{16} << 10);
    const std::string_view rest = text.substr(start, most_bytes);
    const size_t end = first_record_end(rest, escaping);
    if (end == std::string_view::npos && rest.size() == most_bytes) return;
    if (end == std::string_view::npos && !is_whole) {
      found = {start, false};
    } else if (is_sound(escaping_splitter, rest.substr(0, end))) {
      found = {start, true};
    }
  });
  return found;
}

size_t empty_comments(std::span<char> text, std::string_view prefix, CsvSyntax syntax,
                      bool is_whole) {
  const std::string_view all(text.data(), text.size());
  CsvScanner scanner(syntax);
  size_t size = 0;
  size_t from = 0;  // what is before it has been kept or dropped
  const auto keep_until = [&](size_t end) {
    with_vectors([&](auto vectors) {
      for_each_window(all.substr(from, end - from), [&](const char* window, size_t, size_t count) {
        scanner.scan(vectors, window, count);
      });
    });
    std::memmove(text.data() + size, text.data() + from, end - from);
    size += end - from;
    from = end;
  };
  for (size_t at = 0; (at = all.find(prefix, at)) != std::string_view::npos; at++) {
    if (at > 0 && all[at - 1] != '\n' && all[at - 1] != '\r') continue;
    keep_until(at);
    if (scanner.is_in_quotes()) continue;
    at = all.find_first_of("\r\n", at);
    if (at == std::string_view::npos) {
      if (!is_whole) keep_until(from + prefix.size());
      return size;
    }
    from = at;
  }
  keep_until(all.size());
  return size;
}

}  // namespace pj::cli
