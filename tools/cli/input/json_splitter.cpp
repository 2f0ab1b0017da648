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
    fault_ = "more follows the end of the JSON array; for one array a line, pass --format jsonl";
  } else if (byte == ']' && (expected_ == Expected::Comma || expected_ == Expected::FirstValue)) {
    expected_ = Expected::Nothing;
  } else if (expected_ == Expected::Comma) {
    if (byte != ',') fault_ = "bad JSON: a comma is missing between two items";
    expected_ = Expected::Value;
  } else if (byte == ',' || byte == ']' || byte == '}') {
    fault_ = "bad JSON: a value is missing";
  } else {
    expected_ = Expected::Rest;
    begin_ = at_;
    is_in_string_ = byte == '"';
    depth_ = byte == '[' || byte == '{' ? 1 : 0;
  }
  if (fault_ == nullptr) at_++;
}

// Whether the value ended.
bool JsonSplitter::scan_value(std::string_view text) {
  if (depth_ == 0 && !is_in_string_) {
    at_ = std::min(text.find_first_of(" \t\r\n,]}[{\"", at_), text.size());
    return at_ < text.size();
  }
  while (at_ < text.size()) {
    const Window window(text.substr(at_));
    uint64_t marks = window.find('"') | window.find('\\') | window.find('[') | window.find(']') |
                     window.find('{') | window.find('}');
    if (std::exchange(is_escaped_, false)) marks &= ~uint64_t{1};
    while (marks != 0) {
      const size_t offset = std::countr_zero(marks);
      const char byte = text[at_ + offset];
      marks &= marks - 1;
      if (byte == '"') {
        is_in_string_ = !is_in_string_;
      } else if (byte == '\\') {
        is_escaped_ = offset + 1 == window.count();
        marks &= ~(uint64_t{2} << offset);
      } else if (!is_in_string_) {
        depth_ += byte == '[' || byte == '{' ? 1 : -1;
      }
      if (depth_ == 0 && !is_in_string_) {
        at_ += offset + 1;
        return true;
      }
    }
    at_ += window.count();
  }
  return false;
}

void JsonSplitter::scan(std::string_view text) {
  while (at_ < text.size() && fault_ == nullptr) {
    if (expected_ != Expected::Rest) {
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
  if (fault_ != nullptr) return;
  if (is_array_ && expected_ != Expected::Nothing) {
    fault_ = "bad JSON: the array is never closed";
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
