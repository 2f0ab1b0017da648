// A computed column: filled a chunk at a time, from several threads, then handed over as Arrow.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "engine/columns/row_set.hpp"
#include "engine/columns/type.hpp"
#include "predjit/arrow.h"

namespace pj {

// The values of a chunk's rows.
struct Payloads {
  std::array<int64_t, chunk_rows> words;  // the 8 bytes of a number, or the size of a text
  // Even of an integer type some may be: a decimal with more digits than its precision is read so.
  RowSet doubles;

  // A row that has a value becomes `yes`. Texts and decimals must come in the order of their
  // rows.
  void record(int row, bool succeeded, const pj_value& value, Outcome& outcome, std::string& text) {
    if (!succeeded) return outcome.failed.add(row);
    if (value.kind == PJ_NULL) return;
    outcome.yes.add(row);
    if (value.kind == PJ_DOUBLE) doubles.add(row);
    if (value.kind == PJ_DECIMAL)
      text.append(reinterpret_cast<const char*>(&value.as.units), sizeof(pj_wide));
    const bool is_text = value.kind == PJ_TEXT || value.kind == PJ_JSON_TEXT;
    words[row] = is_text ? static_cast<int64_t>(value.as.text.size) : value.as.integer;
    if (is_text && value.as.text.size != 0) text.append(value.as.text.data, value.as.text.size);
  }
};

class ResultColumn {
 public:
  // A decimal must be whole.
  static bool can_hold(Type type);
  static bool holds_text(Type type) {
    return type == Type::Text || type == Type::Cell || type == Type::JsonResult;
  }

  ResultColumn(Type type, int64_t length);

  void put_booleans(const Chunk& chunk, const Outcome& outcome);
  void put(const Chunk& chunk, const RowSet& valid, const Payloads& payloads);
  // The bytes of all the rows must come in order.
  void append_text(std::string text);

  void hand_over(ArrowSchema& schema, ArrowArray& array);

 private:
  struct Buffers {
    std::vector<uint64_t> validity;
    std::vector<int64_t> values;
    std::string text;
    std::array<const void*, 3> pointers{};
  };

  void place_decimals();

  Type type_;
  int64_t length_;
  std::unique_ptr<Buffers> buffers_ = std::make_unique<Buffers>();
};

}  // namespace pj
