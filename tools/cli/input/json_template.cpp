#include "tools/cli/input/json_template.hpp"

#include <simdjson.h>

#include <algorithm>
#include <cctype>
#include <map>
#include <numeric>

namespace pj::cli {
namespace {

constexpr size_t longest_sample = size_t{16} << 10;

uint64_t load_word(const void* bytes) {
  uint64_t word = 0;
  std::memcpy(&word, bytes, sizeof word);
  return word;
}

// Each of these gives the end of what starts at `at`, or null if that is something else.

// A word at a time, since a loop over digits would end where no processor can foresee.
const char* after_digits(const char* at, const char* end) {
  constexpr uint64_t each_byte = 0x0101010101010101;
  const char* const first = at;
  for (size_t digits = sizeof each_byte; digits == sizeof each_byte && at < end; at += digits) {
    const uint64_t values = load_word(at) ^ '0' * each_byte;
    digits = std::countr_zero((values | (values + (0x80 - 10) * each_byte)) & 0x80 * each_byte) / 8;
  }
  return at != first ? std::min(at, end) : nullptr;
}

const char* after_number(const char* at, const char* end) {
  const auto take = [&](char one, char other) {
    const bool is_there = at != nullptr && at != end && (*at == one || *at == other);
    if (is_there) at++;
    return is_there;
  };
  take('-', '-');
  if (!take('0', '0')) at = after_digits(at, end);
  if (take('.', '.')) at = after_digits(at, end);
  if (!take('e', 'E')) return at;
  take('+', '-');
  return after_digits(at, end);
}

const char* after_word(const char* at, const char* end) {
  if (*at <= '9') return after_number(at, end);
  const std::string_view word = *at == 't' ? "true" : *at == 'f' ? "false" : "null";
  return std::string_view(at, end).starts_with(word) ? at + word.size() : nullptr;
}

const char* after_escape(const char* at, const char* end) {
  constexpr ptrdiff_t unit_bytes = sizeof "\\u0000" - 1;
  if (end - at < 2) return nullptr;
  if (std::string_view("\"\\/bfnrt").find(at[1]) != std::string_view::npos) return at + 2;
  const auto is_hex = [](unsigned char byte) { return std::isxdigit(byte) != 0; };
  const bool is_unit =
      at[1] == 'u' && end - at >= unit_bytes && std::all_of(at + 2, at + unit_bytes, is_hex);
  return is_unit ? at + unit_bytes : nullptr;
}

struct Outline {
  std::vector<std::string_view> scalars;
  std::map<std::string, size_t> paths;  // to the index of a scalar, or else SIZE_MAX
  size_t depth = 0;
};

// Of valid JSON. Nothing if a path could be mistaken: a key twice, or one with a dot or an escape.
std::optional<Outline> outline_of(std::string_view text) {
  Outline outline;
  std::vector<std::optional<std::string>> prefixes;  // of each open bracket, if paths reach it
  std::optional<std::string> path;                   // of the value that comes next
  for (size_t at = 0; (at = text.find_first_not_of(" \t\r\n,:", at)) != std::string_view::npos;) {
    const char byte = text[at];
    size_t end = at + 1;
    if (byte == '}' || byte == ']') {
      prefixes.pop_back();
    } else if (byte == '{' || byte == '[') {
      if (path) *path += '.';
      if (prefixes.empty()) path = "";
      prefixes.push_back(byte == '{' ? path : std::nullopt);
      outline.depth = std::max(outline.depth, prefixes.size());
      path.reset();
    } else {
      if (byte == '"') {
        while (text[end] != '"') end += text[end] == '\\' ? 2 : 1;
        end++;
      } else {
        end = text.find_first_of(" \t\r\n,]}", at);
      }
      const std::string_view token = text.substr(at, end - at);
      if (text[text.find_first_not_of(" \t\r\n", end)] != ':') {
        if (path) outline.paths[*path] = outline.scalars.size();
        outline.scalars.push_back(token);
        path.reset();
      } else if (prefixes.back()) {
        path = *prefixes.back() + std::string(token.substr(1, token.size() - 2));
        const bool is_plain = token.find_first_of(".\\") == std::string_view::npos;
        if (!is_plain || !outline.paths.emplace(*path, SIZE_MAX).second) return std::nullopt;
      }
    }
    at = end;
  }
  return outline;
}

bool is_object(std::string_view text) {
  simdjson::dom::parser parser;
  return parser.parse(std::string(text)).is_object();
}

}  // namespace

JsonTemplate::Segment::Segment(std::string_view literal) : literal(literal) {
  const size_t size = std::min(literal.size(), sizeof words);
  std::memcpy(words, this->literal.data(), size);
  std::memset(masks, 0xff, size);
}

// A block has room after its text for these loads.
inline bool JsonTemplate::Segment::is_at(const char* at) const {
  const uint64_t differences = ((load_word(at) & masks[0]) ^ words[0]) |
                               ((load_word(at + sizeof(uint64_t)) & masks[1]) ^ words[1]);
  return differences == 0 &&
         (literal.size() <= sizeof words || std::memcmp(at, literal.data(), literal.size()) == 0);
}

std::optional<JsonTemplate> JsonTemplate::learn(std::string_view sample,
                                                const std::vector<std::string>& paths,
                                                bool unquotes, size_t most_depth) {
  if (sample.size() > longest_sample || !is_object(sample)) return std::nullopt;
  const std::optional<Outline> outline = outline_of(sample);
  if (!outline || outline->depth > most_depth) return std::nullopt;
  JsonTemplate learned;
  const char* at = sample.begin();
  for (const std::string_view scalar : outline->scalars) {
    learned.segments_.emplace_back(std::string_view(at, scalar.begin()));
    at = scalar.end();
  }
  learned.segments_.emplace_back(std::string_view(at, sample.end()));
  for (const std::string& path : paths) {
    const auto found = outline->paths.find(path);
    if (found == outline->paths.end() || found->second == SIZE_MAX) return std::nullopt;
    Segment& segment = learned.segments_[found->second];
    segment.path = static_cast<int>(learned.is_text_.size());
    segment.is_text = unquotes && outline->scalars[found->second].starts_with('"');
    learned.is_text_.push_back(segment.is_text);
  }
  learned.cells_.resize(paths.size());
  return learned;
}

// The zeros that pad the last window are control characters, so every string stops by the end.
void JsonTemplate::mark_specials(std::string_view text) {
  text_ = text.data();
  specials_.assign(text.size() / window_bytes + 2, ~uint64_t{0});
  with_vectors([&, specials = specials_.data()](auto vectors) {
    for_each_window(text, [&](const char* window, size_t at, size_t) {
      specials[at / window_bytes] =
          vectors.find(window, '"') | vectors.find(window, '\\') | vectors.find_controls(window);
    });
  });
}

inline const char* JsonTemplate::after_string(const char* at, const char* end,
                                              bool& has_escape) const {
  constexpr size_t bits_in_any_load = 56;
  for (at++;;) {
    const size_t offset = at - text_;
    const uint64_t bits =
        load_word(reinterpret_cast<const char*>(specials_.data()) + offset / 8) >> offset % 8;
    if (bits == 0) {
      at += bits_in_any_load;
      continue;
    }
    at += std::countr_zero(bits);
    if (at >= end) return nullptr;
    if (*at == '"') return at + 1;
    if (*at != '\\' || (at = after_escape(at, end)) == nullptr) return nullptr;
    has_escape = true;
  }
}

inline bool JsonTemplate::fits(std::string_view text, size_t row) {
  const char* at = text.begin();
  const char* const end = text.end();
  const Segment* const last = &segments_.back();
  for (const Segment* segment = segments_.data(); segment != last; segment++) {
    if (end - at <= std::ssize(segment->literal) || !segment->is_at(at)) return false;
    const char* const value = at + segment->literal.size();
    bool has_escape = false;
    at = *value == '"' ? after_string(value, end, has_escape) : after_word(value, end);
    if (at == nullptr) return false;
    if (segment->path < 0) continue;
    if (segment->is_text && (*value != '"' || has_escape)) return false;
    const size_t quote = segment->is_text ? 1 : 0;
    cells_[segment->path][row] = {value + quote, at - value - 2 * quote};
  }
  return end - at == std::ssize(last->literal) && last->is_at(at);
}

const std::vector<size_t>& JsonTemplate::read(const Block& block, const std::vector<Cell>& rows) {
  for (std::vector<Cell>& cells : cells_) cells.assign(rows.size(), {block.buffer.data(), 0});
  misfits_.clear();
  if (!simdjson::validate_utf8(block.buffer.data(), block.size)) {
    misfits_.resize(rows.size());
    std::iota(misfits_.begin(), misfits_.end(), 0);
    return misfits_;
  }
  mark_specials(block.text());
  // No vectors are used here, but the instructions on bits that come with them are.
  with_vectors([&](auto) {
    for (size_t row = 0; row < rows.size(); row++) {
      if (!fits(rows[row].text(), row)) misfits_.push_back(row);
    }
  });
  return misfits_;
}

}  // namespace pj::cli
