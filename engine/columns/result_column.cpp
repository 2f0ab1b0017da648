#include "engine/columns/result_column.hpp"

#include <numeric>

namespace pj {
namespace {

constexpr int64_t ticks_per_microsecond = 10;

const char* format_of(Type type) {
  switch (type) {
    case Type::Null:
    case Type::Boolean:
      return "b";
    case Type::Int:
      return "i";
    case Type::Long:
      return "l";
    case Type::Double:
      return "g";
    case Type::Decimal:
      return "d:38,0";
    case Type::DateTime:
      return "tsu:UTC";
    case Type::TimeSpan:
      return "tDu";
    default:
      return ResultColumn::holds_text(type) ? "U" : nullptr;
  }
}

int64_t microseconds(int64_t ticks) {
  return ticks / ticks_per_microsecond - (ticks % ticks_per_microsecond < 0 ? 1 : 0);
}

uint8_t* bytes_of(auto& words) { return reinterpret_cast<uint8_t*>(words.data()); }
#include <cstring>

}  // namespace

bool ResultColumn::can_hold(Type type) { return format_of(type) != nullptr; }

ResultColumn::ResultColumn(Type type, int64_t length) : type_(type), length_(length) {
  int64_t rows_in_a_word = 1;
  if (type == Type::Int) rows_in_a_word = 2;
  if (type == Type::Boolean || type == Type::Null) rows_in_a_word = 64;
  buffers_->validity.resize(length / 64 + 1);
  buffers_->values.resize(length / rows_in_a_word + 1);
}

void ResultColumn::put_booleans(const Chunk& chunk, const Outcome& outcome) {
  (outcome.yes | outcome.no).write(bytes_of(buffers_->validity), chunk.first, chunk.count);
  outcome.yes.write(bytes_of(buffers_->values), chunk.first, chunk.count);
}

void ResultColumn::put(const Chunk& chunk, const RowSet& valid, const Payloads& payloads) {
  valid.write(bytes_of(buffers_->validity), chunk.first, chunk.count);
  const auto store = [&](auto* values, auto convert) {
    values += chunk.first;
    valid.for_each([&](int row) { values[row] = convert(payloads.words[row]); });
  };
  int64_t* values = buffers_->values.data();
  if (type_ == Type::Int) {
    store(reinterpret_cast<int32_t*>(values), std::identity());
  } else if (type_ == Type::DateTime) {
    store(values, [](int64_t ticks) { return microseconds(ticks - PJ_TICKS_AT_UNIX_EPOCH); });
  } else if (type_ == Type::TimeSpan) {
    store(values, microseconds);
  } else if (type_ != Type::Null && type_ != Type::Decimal) {
    // The sizes of texts become their end offsets when the column is handed over.
    store(values + (holds_text(type_) ? 1 : 0), std::identity());
  }
}

void ResultColumn::append_text(std::string text) {
  if (buffers_->text.empty()) {
    buffers_->text = std::move(text);
  } else {
    buffers_->text += text;
  }
}

// They have come as texts do, with nothing for a null.
void ResultColumn::place_decimals() {
  const std::string given = std::move(buffers_->text);
  buffers_->values.resize(2 * length_ + 1);
  for (int64_t row = 0, at = 0; row < length_; row++) {
    if ((buffers_->validity[row / 64] >> row % 64 & 1) == 0) continue;
    std::memcpy(&buffers_->values[2 * row], &given[at++ * sizeof(pj_wide)], sizeof(pj_wide));
  }
}

void ResultColumn::hand_over(ArrowSchema& schema, ArrowArray& array) {
  if (type_ == Type::Decimal) place_decimals();
  Buffers& buffers = *buffers_;
  if (holds_text(type_)) {
    std::partial_sum(buffers.values.begin(), buffers.values.end(), buffers.values.begin());
  }
  int64_t null_count = length_;
  for (const uint64_t word : buffers.validity) null_count -= count_ones(word);
  buffers.pointers = {buffers.validity.data(), buffers.values.data(), buffers.text.data()};
  schema = {.format = format_of(type_),
            .name = "",
            .flags = ARROW_FLAG_NULLABLE,
            .release = [](ArrowSchema* released) { released->release = nullptr; }};
  array = {.length = length_,
           .null_count = null_count,
           .n_buffers = holds_text(type_) ? 3 : 2,
           .buffers = buffers.pointers.data(),
           .release =
               [](ArrowArray* released) {
                 delete static_cast<Buffers*>(released->private_data);
                 released->release = nullptr;
               },
           .private_data = buffers_.release()};
}

}  // namespace pj
