#include "tests/differential/columns.hpp"

#include <cmath>
#include <limits>
#include <map>

namespace pj::testing {

std::vector<bool> ColumnGenerator::some_nulls(size_t length) {
  const bool has_nulls = texts_.one_in(2);
  std::vector<bool> valid(length);
  for (size_t i = 0; i < length; i++) valid[i] = !has_nulls || !texts_.one_in(5);
  return valid;
}

Values<std::string> ColumnGenerator::subjects(TextGenerator::Kind kind, size_t length) {
  // Repeats make equality and sets hit.
  std::vector<std::string> pool(1 + length / (1 + texts_.below(8)));
  for (std::string& text : pool) text = texts_.subject(kind);
  Values<std::string> values;
  for (const bool is_valid : some_nulls(length)) {
    values.emplace_back(is_valid ? std::optional(pool[texts_.below(pool.size())]) : std::nullopt);
  }
  return values;
}

Array ColumnGenerator::text(Values<std::string> values) {
  const auto length = static_cast<int64_t>(values.size());
  const auto offset = static_cast<int64_t>(padding());
  values.insert(values.begin(), offset, "before");
  if (texts_.one_in(3)) values.emplace_back("after");
  constexpr const char* formats[] = {
      "u", "u", "U", "vu", "vu", PREDJIT_FORMAT_SPANS, PREDJIT_FORMAT_POINTER_VIEWS};
  const char* format = formats[texts_.below(std::size(formats))];
  if (!texts_.one_in(7)) return strings(values, format).slice(offset, length);

  Values<std::string> entries{"unused", std::nullopt};
  std::map<std::string, int16_t> places;
  Values<int16_t> indices;
  for (const auto& value : values) {
    if (!value) {
      indices.emplace_back(texts_.one_in(2) ? std::optional<int16_t>(0) : std::nullopt);
      continue;
    }
    const auto [place, is_new] = places.try_emplace(*value, entries.size() - 1);
    if (is_new) entries.push_back(value);
    indices.emplace_back(place->second);
  }
  const Array dictionary = strings(entries, format).slice(1, std::ssize(entries) - 1);
  return numbers("s", indices).with_dictionary(dictionary).slice(offset, length);
}

template <typename Value>
Array ColumnGenerator::fixed_as(const std::string& format, size_t length,
                                const std::function<Value()>& make) {
  const size_t offset = padding();
  Values<Value> values;
  for (const bool is_valid : some_nulls(offset + length)) {
    values.push_back(is_valid ? std::optional(make()) : std::nullopt);
  }
  if constexpr (std::is_same_v<Value, bool>) {
    return booleans(values).slice(offset, length);
  } else {
    return numbers(format, values).slice(offset, length);
  }
}

Array ColumnGenerator::fixed(const std::string& format, size_t length) {
  const bool is_wild = texts_.one_in(2);
  const auto integer = [&](int bits) -> int64_t {
    if (!is_wild || !texts_.one_in(4)) return static_cast<int64_t>(texts_.below(14)) - 3;
    // Near a power of two, or anywhere below one.
    const uint64_t power = uint64_t{1} << (texts_.one_in(3) ? bits - 1 : texts_.below(bits));
    const uint64_t magnitude = texts_.one_in(2) ? power + texts_.below(3) - 1 : random_() % power;
    return static_cast<int64_t>(texts_.one_in(2) ? magnitude : 0 - magnitude);
  };
  const auto real = [&] {
    constexpr double odd[] = {NAN, INFINITY, -INFINITY, -0.0, 0.1, 2.5, -3.5, 1e30, 5e-324, 0x1p63};
    if (is_wild && texts_.one_in(6)) return odd[texts_.below(std::size(odd))];
    return static_cast<double>(integer(64)) / (texts_.one_in(2) ? 1 : 4);
  };
  const auto as = [&](auto example, auto make) {
    using Value = decltype(example);
    return fixed_as<Value>(format, length, [&] { return static_cast<Value>(make()); });
  };
  const auto of_width = [&](auto example) {
    return as(example, [&] { return integer(8 * sizeof example); });
  };

  if (format == "b") return as(false, [&] { return texts_.one_in(2); });
  if (format == "c" || format == "C") return of_width(int8_t{});
  if (format == "s" || format == "S") return of_width(int16_t{});
  if (format == "i" || format == "I" || format.ends_with(",32")) return of_width(int32_t{});
  if (format == "e") return as(uint16_t{}, std::ref(random_));
  if (format == "f") return as(0.0F, real);
  if (format == "g") return as(0.0, real);
  if (format.starts_with("d:") && !format.ends_with(",64")) {
    return as(__int128{},
              [&] { return __int128{integer(64)} * (is_wild && texts_.one_in(9) ? 1000 : 1); });
  }
  if (format[0] != 't') return of_width(int64_t{});

  constexpr int64_t day = 86400;
  const char unit = format[2];
  const int64_t scale = unit == 'm'   ? 1000
                        : unit == 'u' ? 1000'000
                        : unit == 'n' ? 1000'000'000
                                      : 1;
  const auto days = [&] {
    const bool is_far = unit != 'n' && texts_.one_in(4);
    return static_cast<int64_t>(texts_.below(is_far ? 3'700'000 : 40'000)) -
           (is_far ? 740'000 : 10'000);
  };
  if (format == "tdD")
    return as(int32_t{}, [&] { return texts_.one_in(9) ? integer(32) : days(); });
  return as(int64_t{}, [&] {
    if (texts_.one_in(9)) return integer(64);
    return days() * day * scale +
           (texts_.one_in(4) ? integer(4) : static_cast<int64_t>(texts_.below(day * scale)));
  });
}

Array ColumnGenerator::words(size_t length) {
  return text(
      subjects(static_cast<TextGenerator::Kind>(texts_.one_in(2) ? 0 : texts_.below(4)), length));
}

Array ColumnGenerator::user(size_t length) {
  const size_t offset = padding();
  const size_t all = offset + length;
  return table({{"age", fixed("i", all)}, {"name", words(all)}}, some_nulls(all))
      .slice(offset, length);
}

Array ColumnGenerator::list_of(size_t length, const std::function<Array(size_t)>& items,
                               std::string format) {
  constexpr const char* formats[] = {"+l", "+l", "+L", "+w:2"};
  if (format.empty()) format = formats[texts_.below(std::size(formats))];
  const size_t offset = padding();
  Values<size_t> sizes;
  size_t total = 0;
  for (const bool is_valid : some_nulls(offset + length)) {
    const size_t size = format == "+w:2" ? 2 : texts_.below(texts_.one_in(200) ? 150 : 4);
    sizes.push_back(is_valid ? std::optional(size) : std::nullopt);
    total += is_valid || format == "+w:2" ? size : 0;
  }
  return lists(sizes, items(total), format).slice(offset, length);
}

Array ColumnGenerator::row(size_t length) {
  const size_t offset = padding();
  const size_t all = offset + length;
  const auto any_of = [&](std::initializer_list<const char*> formats) {
    return fixed(formats.begin()[texts_.below(formats.size())], all);
  };
  const auto longs = [&](size_t count) { return fixed("l", count); };
  const auto entries = [&](size_t count) {
    Values<std::string> keys;
    while (keys.size() < count) keys.emplace_back(std::string(1, "abks"[keys.size() % 4]));
    return table({{"key", strings(keys)}, {"value", longs(count)}});
  };
  return table({{"i", any_of({"i"})},
                {"j", any_of({"i", "c", "C", "s", "S"})},
                {"l", any_of({"l"})},
                {"m", any_of({"l", "I", "d:18,0", "d:18,0,64"})},
                {"u", any_of({"L"})},
                {"x", any_of({"g"})},
                {"y", any_of({"g"})},
                {"f", any_of({"f", "f", "e"})},
                {"b", any_of({"b"})},
                {"c", any_of({"b"})},
                {"s", words(all)},
                {"t", words(all)},
                {"d", any_of({"tdD", "tdD", "tdm"})},
                {"ts", any_of({"tss:", "tsm:", "tsu:UTC", "tsn:"})},
                {"dur", any_of({"tDs", "tDm", "tDu", "tDn"})},
                {"dec", any_of({"d:30,2", "d:9,3,32", "d:18,1,64", "d:30,0", "d:30,-2"})},
                {"nums", list_of(all, longs)},
                {"tags", list_of(all, [&](size_t count) { return words(count); })},
                {"user", user(all)},
                {"items", list_of(all, [&](size_t count) { return user(count); })},
                {"grid", list_of(all, [&](size_t count) { return list_of(count, longs); })},
                {"attrs", list_of(all, entries, "+m")}},
               texts_.one_in(4) ? some_nulls(all) : std::vector<bool>())
      .slice(offset, length);
}

}  // namespace pj::testing
