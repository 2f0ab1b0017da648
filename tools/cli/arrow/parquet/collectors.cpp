#include "tools/cli/arrow/parquet/collectors.hpp"

#include <arrow/buffer.h>
#include <arrow/util/bit_util.h>

#include <algorithm>
#include <limits>

#include "tools/cli/arrow/parquet/scratch.hpp"

namespace pj::cli::columnar {
namespace {

// A null row gets the value before it, which for the ends of texts makes it empty.
template <typename Value>
void spread(Value* values, const arrow::ArrayData& array) {
  int64_t row = array.length;
  int64_t left = row - array.null_count;
  while (left > 0 && left < row) {
    values[--row] = values[left - 1];
    left -= arrow::bit_util::GetBit(array.buffers[0]->data(), row) ? 1 : 0;
  }
  if (left == 0) std::fill_n(values, row, Value{});
}

void require_below(std::span<const uint32_t> indices, size_t count) {
  // Without a branch or a maximum, so that SSE2 can do it.
  const auto last = static_cast<uint32_t>(count - 1);
  uint32_t signs = 0;
  for (const uint32_t index : indices) signs |= index | (last - index);
  require(signs >> 31 == 0);
}

template <typename Value>
class Numbers : public Collector {
 public:
  // A decimal may be stored in fewer bytes, with the highest first.
  explicit Numbers(size_t big_endian_bytes = 0) : big_endian_bytes_(big_endian_bytes) {}

  void set_dictionary(Bytes page, size_t count) override {
    require(count * stored_bytes() <= page.size());
    entry_count_ = count;
    entries_ = reinterpret_cast<const Value*>(page.data());
    if (big_endian_bytes_ == 0) return;
    decode(page, {count}, widened_.room_for<Value>(count));
    entries_ = widened_.data<Value>();
  }

  void begin(size_t rows, size_t /*text_bytes*/) override {
    values_ = checked(arrow::AllocateBuffer(rows * sizeof(Value)));
    next_ = values_->mutable_data_as<Value>();
  }

  void add_entries(std::span<const uint32_t> indices) override {
    require_below(indices, entry_count_);
    const Value* entries = entries_;
    Value* out = std::exchange(next_, next_ + indices.size());
#pragma GCC unroll 8
    for (const uint32_t index : indices) *out++ = entries[index];
  }

  void add_plain(Bytes& page, const Picks& picks) override {
    decode(page, picks, std::exchange(next_, next_ + picks.count()));
  }

  void skip_plain(Bytes& page, size_t count) override { take_bytes(page, count * stored_bytes()); }

  void finish(arrow::ArrayData& array) override {
    spread(values_->mutable_data_as<Value>(), array);
    array.buffers.push_back(std::move(values_));
  }

 protected:
  Value* next_ = nullptr;

 private:
  [[nodiscard]] size_t stored_bytes() const {
    return big_endian_bytes_ > 0 ? big_endian_bytes_ : sizeof(Value);
  }

  void decode(Bytes& page, const Picks& picks, Value* out) const {
    const uint8_t* stored = take_bytes(page, picks.among * stored_bytes()).data();
    if (big_endian_bytes_ > 0) {
      for (size_t i = 0; i < picks.count(); i++) {
        const size_t place = picks.places.empty() ? i : picks.places[i] - picks.first;
        const auto high = __builtin_bswap64(load<uint64_t>(stored + place * big_endian_bytes_));
        out[i] = static_cast<int64_t>(high) >> (64 - 8 * big_endian_bytes_);
      }
    } else if (picks.places.empty()) {
      std::memcpy(out, stored, picks.among * sizeof(Value));
    } else {
      const uint32_t first = picks.first;
      for (const uint32_t place : picks.places)
        *out++ = load<Value>(stored + (place - first) * sizeof(Value));
    }
  }

  size_t big_endian_bytes_;
  Scratch widened_;
  const Value* entries_ = nullptr;
  size_t entry_count_ = 0;
  std::shared_ptr<arrow::Buffer> values_;
};

template <typename Offset>
class Texts final : public Collector {
 public:
  void set_dictionary(Bytes page, size_t count) override {
    require(count * sizeof(uint32_t) <= page.size());
    dictionary_ = page.data();
    entry_count_ = count;
    auto* starts = starts_.room_for<uint32_t>(count);
    for (Bytes rest = page; count > 0; count--)
      *starts++ = static_cast<uint32_t>(take_counted(rest).data() - page.data());
  }

  void begin(size_t rows, size_t text_bytes) override {
    bytes_ = checked(arrow::AllocateResizableBuffer(text_bytes + page_padding));
    offsets_ = checked(arrow::AllocateBuffer((rows + 1) * sizeof(Offset)));
    next_ = offsets_->mutable_data_as<Offset>();
    *next_++ = 0;
    size_ = 0;
  }

  void add_entries(std::span<const uint32_t> indices) override {
    require_below(indices, entry_count_);
    add(indices.size(), [indices, page = dictionary_, starts = starts_.data<uint32_t>()](size_t i) {
      const uint8_t* text = page + starts[indices[i]];
      return Bytes(text, load<uint32_t>(text - sizeof(uint32_t)));
    });
  }

  void add_plain(Bytes& page, const Picks& picks) override {
    Bytes rest = page;
    if (picks.places.empty()) {
      add(picks.among, [&](size_t /*i*/) { return take_counted(rest); });
    } else {
      uint32_t place = picks.first;
      add(picks.places.size(), [&](size_t i) {
        for (const uint32_t wanted = picks.places[i]; place++ < wanted;) take_counted(rest);
        return take_counted(rest);
      });
      skip_plain(rest, picks.first + picks.among - place);
    }
    page = rest;
  }

  void skip_plain(Bytes& page, size_t count) override {
    Bytes rest = page;
    for (; count > 0; count--) take_counted(rest);
    page = rest;
  }

  void finish(arrow::ArrayData& array) override {
    spread(offsets_->mutable_data_as<Offset>() + 1, array);
    check(bytes_->Resize(size_, false));
    array.buffers.insert(array.buffers.end(), {std::move(offsets_), std::move(bytes_)});
  }

 private:
  // The loop keeps its state in locals, since a store of bytes might change any member.
  void add(size_t count, const auto& next_text) {
    Offset* ends = std::exchange(next_, next_ + count);
    uint8_t* bytes = bytes_->mutable_data();
    size_t room = bytes_->size() - page_padding;
    size_t size = size_;
    for (size_t i = 0; i < count; i++) {
      const Bytes text = next_text(i);
      if (size + text.size() > room) [[unlikely]] {
        room = 2 * (size + text.size());
        check(bytes_->Resize(room + page_padding));
        bytes = bytes_->mutable_data();
      }
      size_t done = 0;
      do {
        std::memcpy(bytes + size + done, text.data() + done, page_padding);
      } while ((done += page_padding) < text.size());
      ends[i] = static_cast<Offset>(size += text.size());
    }
    require(size <= std::numeric_limits<Offset>::max());
    size_ = size;
  }

  const uint8_t* dictionary_ = nullptr;
  Scratch starts_;
  size_t entry_count_ = 0;
  std::shared_ptr<arrow::Buffer> offsets_;
  std::shared_ptr<arrow::ResizableBuffer> bytes_;
  Offset* next_ = nullptr;
  size_t size_ = 0;
};

// Keeps the dictionary of a column of texts, so it can take no page that has the texts themselves.
class Indices final : public Numbers<uint32_t> {
 public:
  Indices(Type entry_type, std::unique_ptr<Collector> texts)
      : entry_type_(std::move(entry_type)), texts_(std::move(texts)) {}

  void set_dictionary(Bytes page, size_t count) override {
    require(count * sizeof(uint32_t) <= page.size());
    entries_ = arrow::ArrayData::Make(entry_type_, count, {nullptr}, 0);
    texts_->begin(count, page.size());
    texts_->add_plain(page, {count});
    texts_->finish(*entries_);
  }

  void add_entries(std::span<const uint32_t> indices) override {
    require(entries_ != nullptr);
    require_below(indices, entries_->length);
    next_ = std::copy_n(indices.data(), indices.size(), next_);
  }

  void add_plain(Bytes& /*page*/, const Picks& /*picks*/) override { require(false); }
  void skip_plain(Bytes& /*page*/, size_t /*count*/) override { require(false); }

  void finish(arrow::ArrayData& array) override {
    require(entries_ != nullptr);
    Numbers::finish(array);
    array.dictionary = entries_;
  }

 private:
  Type entry_type_;
  std::unique_ptr<Collector> texts_;
  std::shared_ptr<arrow::ArrayData> entries_;
};

bool is_short_decimal(const arrow::DataType& type, const parquet::ColumnDescriptor& column) {
  return arrow::is_decimal(type.id()) &&
         static_cast<const arrow::DecimalType&>(type).precision() <=
             arrow::Decimal64Type::kMaxPrecision &&
         column.physical_type() == parquet::Type::FIXED_LEN_BYTE_ARRAY &&
         column.type_length() > 0 && column.type_length() <= 8;
}

}  // namespace

bool has_same_bytes(const arrow::DataType& type, const parquet::ColumnDescriptor& column) {
  using enum arrow::Type::type;
  const auto is_among = [&](std::initializer_list<arrow::Type::type> ids) {
    return std::ranges::count(ids, type.id()) > 0;
  };
  // Parquet has no seconds, so Arrow writes them as milliseconds.
  const bool is_in_seconds =
      (type.id() == TIMESTAMP &&
       static_cast<const arrow::TimestampType&>(type).unit() == arrow::TimeUnit::SECOND) ||
      type.Equals(arrow::time32(arrow::TimeUnit::SECOND));
  if (is_in_seconds || column.max_repetition_level() > 0 || column.max_definition_level() > 1)
    return false;
  switch (column.physical_type()) {
    case parquet::Type::INT32:
      return is_among({INT32, UINT32, DATE32, TIME32, DECIMAL32});
    case parquet::Type::INT64:
      return is_among({INT64, UINT64, TIMESTAMP, TIME64, DURATION, DECIMAL64});
    case parquet::Type::FLOAT:
      return type.id() == FLOAT;
    case parquet::Type::DOUBLE:
      return type.id() == DOUBLE;
    case parquet::Type::BYTE_ARRAY:
      return arrow::is_base_binary_like(type.id());
    default:
      return false;
  }
}

Type collected_type(const Type& own, const parquet::ColumnDescriptor& column) {
  Type type = without_views(own);
  if (arrow::is_decimal(type->id())) {
    const auto& decimal = static_cast<const arrow::DecimalType&>(*own);
    const auto id = column.physical_type() == parquet::Type::INT32 ? arrow::Type::DECIMAL32
                                                                   : arrow::Type::DECIMAL64;
    type = arrow::DecimalType::Make(id, decimal.precision(), decimal.scale()).ValueOr(own);
    if (is_short_decimal(*type, column) && column.max_repetition_level() == 0) return type;
  }
  if (type->id() != arrow::Type::DICTIONARY) return has_same_bytes(*type, column) ? type : nullptr;
  const auto& dictionary = static_cast<const arrow::DictionaryType&>(*type);
  const bool is_usual = dictionary.index_type()->id() == arrow::Type::INT32 &&
                        column.physical_type() == parquet::Type::BYTE_ARRAY &&
                        has_same_bytes(*dictionary.value_type(), column);
  return is_usual ? type : nullptr;
}

std::unique_ptr<Collector> make_collector(const Type& collected,
                                          const parquet::ColumnDescriptor& column) {
  if (collected->id() == arrow::Type::DICTIONARY) {
    const Type entries = without_dictionaries(collected);
    return std::make_unique<Indices>(entries, make_collector(entries, column));
  }
  if (arrow::is_binary_like(collected->id())) return std::make_unique<Texts<int32_t>>();
  if (arrow::is_large_binary_like(collected->id())) return std::make_unique<Texts<int64_t>>();
  if (collected->byte_width() == sizeof(uint32_t)) return std::make_unique<Numbers<uint32_t>>();
  return std::make_unique<Numbers<uint64_t>>(
      is_short_decimal(*collected, column) ? column.type_length() : 0);
}

}  // namespace pj::cli::columnar
