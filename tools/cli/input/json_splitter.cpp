#include "tools/cli/input/json_splitter.hpp"

#include <utility>

#include "tools/cli/input/scanning.hpp"

namespace pj::cli {
namespace {

bool is_space(char byte) { return byte == ' ' || byte == '\n' || byte == '\r' || byte == '\t'; }

}  // namespace

void JsonSplitter::scan_between(char byte) {
  if (expected_ == Expected::Opening) {
    expected_ = Expected::FirstValue;
  } else if (expected_ == Expected::Nothing) {
    fault_ = {"more follows the end of the JSON array; for one array a line, pass --format jsonl"};
  } else if (byte == ']' && (expected_ == Expected::Comma || expected_ == Expected::FirstValue)) {
    expected_ = envelope_ ? Expected::Opening : Expected::Nothing;
  } else if (expected_ == Expected::Comma) {
    if (byte != ',') fault_ = {"bad JSON: a comma is missing between two items"};
    expected_ = Expected::Value;
  } else if (byte == ',' || byte == ']' || byte == '}') {
    fault_ = {"bad JSON: a value is missing"};
  } else {
    expected_ = Expected::Rest;
    begin_ = at_;
    is_in_string_ = byte == '"';
    depth_ = byte == '[' || byte == '{' ? 1 : 0;
  }
  if (!fault_) at_++;
}

// Moves past a window of a value that has quotes or brackets, or past its end. Whether it ended.
bool JsonSplitter::scan_window(auto vectors, const char* window, size_t count) {
  uint64_t quotes = vectors.find(window, '"');
  uint64_t brackets = vectors.find(window, '[') | vectors.find(window, ']') |
                      vectors.find(window, '{') | vectors.find(window, '}');
  const uint64_t escaped = escaped_bytes(vectors.find(window, '\\'), count, is_escaped_);
  quotes &= ~escaped;
  const uint64_t inside = vectors.running_parity(quotes) ^ (is_in_string_ ? ~uint64_t{0} : 0);
  // At depth 0 the value is a string.
  for (uint64_t marks = depth_ == 0 ? quotes : brackets & ~escaped & ~inside; marks != 0;
       marks &= marks - 1) {
    const size_t offset = std::countr_zero(marks);
    const char byte = window[offset];
    if (byte != '"') depth_ += byte == '[' || byte == '{' ? 1 : -1;
    if (depth_ != 0) continue;
    at_ += offset + 1;
    is_in_string_ = is_escaped_ = false;
    return true;
  }
  at_ += count;
  is_in_string_ = (inside >> (count - 1) & 1) != 0;
  return false;
}

// Whether the value ended.
bool JsonSplitter::scan_value(std::string_view text) {
  if (depth_ == 0 && !is_in_string_) {
    at_ = std::min(text.find_first_of(" \t\r\n,]}[{\"", at_), text.size());
    return at_ < text.size();
  }
  return with_vectors([&](auto vectors) {
    while (at_ + window_bytes <= text.size()) {
      if (scan_window(vectors, &text[at_], window_bytes)) return true;
    }
    char padded[window_bytes] = {};
    return at_ < text.size() && scan_window(vectors, padded, text.copy(padded, window_bytes, at_));
  });
}

void JsonSplitter::scan(std::string_view text) {
  while (at_ < text.size() && !fault_) {
    if (envelope_ && expected_ == Expected::Opening) {
      if (envelope_->opens_rows(text[at_++])) expected_ = Expected::FirstValue;
      fault_ = envelope_->fault();
    } else if (expected_ != Expected::Rest) {
      if (is_space(text[at_])) {
        at_++;
      } else {
        scan_between(text[at_]);
      }
    } else if (scan_value(text)) {
      values_.push_back({begin_, at_});
      expected_ = is_array_ ? Expected::Comma : Expected::Value;
    }
  }
}

void JsonSplitter::finish(std::string_view text) {
  if (fault_) return;
  if (envelope_ && expected_ == Expected::Opening) {
    envelope_->finish();
    fault_ = envelope_->fault();
  } else if (is_array_ && expected_ != Expected::Nothing) {
    fault_ = {"bad JSON: the array is never closed"};
  } else if (expected_ == Expected::Rest) {
    values_.push_back({begin_, text.size()});
    expected_ = Expected::Value;
  }
}

std::vector<Extent> JsonSplitter::take() {
  at_ -= settled();
  begin_ = 0;
  return std::exchange(values_, {});
}

}  // namespace pj::cli
