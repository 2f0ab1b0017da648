#include "tools/cli/input/json_envelope.hpp"

#include <simdjson.h>

#include <utility>

#include "tools/cli/output/messages.hpp"

namespace pj::cli {
namespace {

std::string unescaped(const std::string& key) {
  if (key.find('\\') == std::string::npos) return key;
  simdjson::dom::parser parser;
  std::string_view text;
  return parser.parse('"' + key + '"').get(text) == simdjson::SUCCESS ? std::string(text) : key;
}

}  // namespace

// With the dot after it. Nothing if the path does not lead to the value that starts here.
std::optional<size_t> JsonEnvelope::path_used_by_value() const {
  if (depth_ == 0) return 0;
  if (!is_on_path()) return std::nullopt;
  const Level& level = levels_.back();
  const std::string step =
      (level.is_array ? std::to_string(level.index) : unescaped(level.key)) + '.';
  if ((path_ + '.').compare(level.path_used, step.size(), step) != 0) return std::nullopt;
  return level.path_used + step.size();
}

void JsonEnvelope::take_in_string(char byte) {
  is_in_string_ = is_escaped_ || byte != '"';
  is_escaped_ = !is_escaped_ && byte == '\\';
  if (!is_in_string_ || !is_on_path() || !levels_.back().expects_key) return;
  // A key that is longer cannot be a part of the path, however it is escaped.
  constexpr size_t longest_escape = sizeof "\\u0000";
  if (levels_.back().key.size() <= longest_escape * path_.size()) levels_.back().key += byte;
}

bool JsonEnvelope::open(bool is_array) {
  const std::optional<size_t> used = path_used_by_value();
  if (used > path_.size() && is_array) return has_rows_ = true;
  if (used && *used <= path_.size()) levels_.push_back({*used, is_array});
  depth_++;
  return false;
}

void JsonEnvelope::close() {
  if (is_on_path()) levels_.pop_back();
  if (--depth_ > 0 || std::exchange(has_rows_, false)) return;
  fault_ = {"the JSON has no array at " + in_quotes(path_),
            "--rows takes the keys that lead to the array, with dots between them"};
}

bool JsonEnvelope::opens_rows(char byte) {
  if (is_in_string_) {
    take_in_string(byte);
  } else if (byte == '[' || byte == '{') {
    return open(byte == '[');
  } else if (byte == ' ' || byte == '\n' || byte == '\r' || byte == '\t') {
    return false;
  } else if (depth_ == 0) {
    fault_ = {"bad JSON: --rows needs an object or an array here"};
  } else if (byte == ']' || byte == '}') {
    close();
  } else if (byte == '"') {
    is_in_string_ = true;
  } else if (byte == ':' && is_on_path()) {
    levels_.back().expects_key = false;
  } else if (byte == ',' && is_on_path()) {
    Level& level = levels_.back();
    level = {level.path_used, level.is_array, level.index + 1};
  }
  return false;
}

void JsonEnvelope::finish() {
  if (depth_ > 0) fault_ = {"bad JSON: what surrounds the rows is never closed"};
}

}  // namespace pj::cli
