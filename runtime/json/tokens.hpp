// Checks a JSON text and writes its tokens.
#pragma once

#include <bit>
#include <memory>
#include <string_view>

#include "runtime/json/json.h"

namespace pj::json {

enum class Fault : uint8_t {
  None,
  Structure,
  Depth,
  Number,
  Word,
  Escape,
  Control,
  Encoding,
  Unclosed
};

// An array that only grows, and then loses what it held.
template <class Item>
class Room {
 public:
  Item* reserve(size_t count) {
    if (count > capacity_) {
      items_ = std::make_unique_for_overwrite<Item[]>(std::bit_ceil(count));
      capacity_ = std::bit_ceil(count);
    }
    return items_.get();
  }
  [[nodiscard]] Item* data() { return items_.get(); }

 private:
  std::unique_ptr<Item[]> items_;
  size_t capacity_ = 0;
};

struct Document {
  Room<pj_json_token> tokens;
  Room<char> unescaped;
  Room<uint16_t> marks;
};

// The size of the text fits 32 bits. The first token is left to the caller.
Fault tokenize(std::string_view text, size_t most_depth, Document& document);

}  // namespace pj::json
