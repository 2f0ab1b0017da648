// Parses JSON with simdjson. One parser fills a pool of documents, since a row may have several
// alive. What is valid JSON but refused by simdjson (huge numbers, lone surrogates) is replaced by
// stand-ins for a second try, and the numbers are then written onto the tape.
#include "runtime/json.h"

#include <fast_float/fast_float.h>
#include <simdjson.h>

#include <algorithm>
#include <bit>
#include <charconv>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "runtime/operations.h"

namespace {

constexpr size_t least_capacity = 256;
constexpr size_t documents_kept = 64;

struct Document : pj_json_document {
  simdjson::dom::document storage;
};

// A text that simdjson may accept, and for each of its numbers the double that it stands in for.
struct Repair {
  std::string text;
  std::vector<std::optional<double>> numbers;
};

bool is_json_number(std::string_view token) {
  const auto take = [&](std::string_view any_of) {
    const bool found = !token.empty() && any_of.find(token.front()) != std::string_view::npos;
    if (found) token.remove_prefix(1);
    return found;
  };
  const auto take_digits = [&] {
    const size_t before = token.size();
    while (take("0123456789")) {
    }
    return token.size() != before;
  };
  take("-");
  if (!take("0") && !take_digits()) return false;
  if (take(".") && !take_digits()) return false;
  if (take("eE")) {
    take("+-");
    if (!take_digits()) return false;
  }
  return token.empty();
}

template <class Integer>
bool reads_as(std::string_view token, int base = 10, Integer* out = nullptr) {
  Integer value = 0;
  const auto [stop, error] =
      std::from_chars(token.data(), token.data() + token.size(), value, base);
  if (out != nullptr) *out = value;
  return error == std::errc() && stop == token.data() + token.size();
}

void repair_number(std::string_view token, Repair& repair) {
  if (!is_json_number(token) || reads_as<int64_t>(token) || reads_as<uint64_t>(token)) {
    repair.text += token;
    repair.numbers.emplace_back();
    return;
  }
  double value = 0;
  fast_float::from_chars(token.data(), token.data() + token.size(), value);
  repair.text += "0.0";
  repair.numbers.emplace_back(value);
}

// Copies the escape that `rest` starts with, and returns its size.
size_t repair_escape(std::string_view rest, Repair& repair) {
  constexpr size_t unit_size = 6;  // \uXXXX
  constexpr unsigned high = 0xD800;
  constexpr unsigned low = 0xDC00;
  const auto half_at = [&](size_t at) -> unsigned {
    unsigned unit = 0;
    const bool found = rest.size() >= at + unit_size && rest.substr(at, 2) == "\\u" &&
                       reads_as(rest.substr(at + 2, 4), 16, &unit);
    return found ? unit & 0xFC00 : 0;
  };
  const unsigned half = half_at(0);
  const bool is_pair = half == high && half_at(unit_size) == low;
  if (!is_pair && (half == high || half == low)) {
    repair.text += "\\ufffd";
    return unit_size;
  }
  const std::string_view escape = rest.substr(0, is_pair ? 2 * unit_size : 2);
  repair.text += escape;
  return escape.size();
}

Repair repaired(std::string_view rest) {
  Repair repair;
  bool in_string = false;
  while (!rest.empty()) {
    const char first = rest.front();
    size_t size = 1;
    if (in_string && first == '\\') {
      size = repair_escape(rest, repair);
    } else if (!in_string && (first == '-' || (first >= '0' && first <= '9'))) {
      size = std::min(rest.find_first_not_of("0123456789+-.eE"), rest.size());
      repair_number(rest.substr(0, size), repair);
    } else {
      in_string ^= first == '"';
      repair.text += first;
    }
    rest.remove_prefix(size);
  }
  return repair;
}

void restore_numbers(const Repair& repair, uint64_t* tape) {
  for (const std::optional<double>& number : repair.numbers) {
    while (!pj_json_is_number(pj_json_tag(*tape))) tape++;
    if (number) tape[1] = std::bit_cast<uint64_t>(*number);
    tape += 2;
  }
}

class Parser {
 public:
  Document& next_document(uint64_t row_serial) {
    if (row_serial != row_serial_) {
      row_serial_ = row_serial;
      used_ = 0;
      if (documents_.size() > documents_kept) documents_.resize(documents_kept);
    }
    if (used_ == documents_.size()) documents_.push_back(std::make_unique<Document>());
    return *documents_[used_++];
  }

  simdjson::error_code parse(std::string_view text, size_t depth, Document& document) {
    simdjson::error_code error = parse_once(text, depth, document);
    if (error == simdjson::NUMBER_ERROR || error == simdjson::STRING_ERROR) {
      const Repair repair = repaired(text);
      error = parse_once(repair.text, depth, document);
      if (error == simdjson::SUCCESS) restore_numbers(repair, document.storage.tape.get());
    }
    document.tape = document.storage.tape.get();
    document.strings = reinterpret_cast<const char*>(document.storage.string_buf.get());
    return error;
  }

 private:
  simdjson::error_code parse_once(std::string_view text, size_t depth, Document& document) {
    if (text.size() > simdjson::SIMDJSON_MAXSIZE_BYTES / 2) return simdjson::CAPACITY;
    const size_t capacity = std::bit_ceil(std::max(text.size(), least_capacity));
    if (capacity > parser_.capacity()) {
      padded_.resize(capacity + simdjson::SIMDJSON_PADDING);
      // simdjson counts the document itself as a level.
      if (const auto error = parser_.allocate(capacity, std::min(depth, capacity) + 1))
        return error;
    }
    if (capacity > document.storage.capacity()) {
      if (const auto error = document.storage.allocate(capacity)) return error;
    }
    std::copy(text.begin(), text.end(), padded_.begin());
    // So that no answer depends on what an earlier row left there.
    std::fill_n(padded_.data() + text.size(), simdjson::SIMDJSON_PADDING, ' ');
    return parser_.parse_into_document(document.storage, padded_.data(), text.size(), false)
        .error();
  }

  simdjson::dom::parser parser_;
  std::vector<char> padded_;
  std::vector<std::unique_ptr<Document>> documents_;
  size_t used_ = 0;
  uint64_t row_serial_ = 0;
};

const char* cause_of(simdjson::error_code error) {
  switch (error) {
    case simdjson::EMPTY:
      return "it is empty";
    case simdjson::UTF8_ERROR:
      return "it is not UTF-8";
    case simdjson::UNCLOSED_STRING:
      return "a string is not closed";
    case simdjson::UNESCAPED_CHARS:
      return "a string has an unescaped control character";
    case simdjson::STRING_ERROR:
      return "a string has a malformed escape";
    case simdjson::NUMBER_ERROR:
      return "a number is malformed";
    case simdjson::T_ATOM_ERROR:
    case simdjson::F_ATOM_ERROR:
    case simdjson::N_ATOM_ERROR:
      return "a word is not true, false or null";
    case simdjson::CAPACITY:
      return "it is too long to parse";
    default:
      return "a value, bracket, comma or colon is missing or out of place";
  }
}

}  // namespace

bool pj_json_parse(pj_context* context, pj_text text, pj_value* value) {
  const pj_limits& limits = context->limits;
  if (text.size > limits.record_bytes) {
    return pj_fail(context, "a JSON text of %zu bytes passes the limit record_bytes (%zu)",
                   text.size, limits.record_bytes);
  }
  pj_cache& cache = context->caches[PJ_CACHE_JSON];
  if (cache.state == nullptr) {
    cache = {new Parser, [](void* state) { delete static_cast<Parser*>(state); }};
  }
  Parser& parser = *static_cast<Parser*>(cache.state);
  Document& document = parser.next_document(context->row_serial);
  switch (const auto error = parser.parse({text.data, text.size}, limits.json_depth, document)) {
    case simdjson::SUCCESS:
      return pj_json_read(&document, 1, value);
    case simdjson::MEMALLOC:
      cache.destroy(cache.state);  // a failed allocation leaves the parser unusable
      cache = {};
      pj_out_of_memory();
    case simdjson::DEPTH_ERROR:
      return pj_fail(context, "JSON is nested deeper than the limit json_depth (%zu)",
                     limits.json_depth);
    default:
      return pj_fail(context, "%s is not valid JSON: %s", pj_quote(text).text, cause_of(error));
  }
}

PJ_DEFINE(pj_parse_json) {
  return pj_json_parse(context, arguments[0]->as.text, result) ||
         (site->option == PJ_JSON_OR_NULL && pj_set_null(result));
}
