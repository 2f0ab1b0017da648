#include "engine/matchers/sets/value_set.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <utility>

#include "engine/matchers/operations.h"
#include "runtime/core/fork_delay.h"
#include "runtime/number/number.h"

namespace pj {
namespace {

// That of the one double that equals the number, if there is one.
std::optional<int64_t> rounded_key_of(pj_decimal number) {
  pj_value exact;
  pj_value real;
  pj_set_decimal(&exact, number.units, number.scale);
  pj_set_double(&real, pj_decimal_to_real(number));
  if (pj_order_numbers(&exact, &real) != PJ_EQUAL) return std::nullopt;
  return ValueSet::key_of(real.as.real);
}

class Bytes {
 public:
  explicit Bytes(pj_decimal number) {
    number = pj_shortest_decimal(number);
    std::memcpy(bytes_.data(), &number.units, sizeof number.units);
    bytes_.back() = static_cast<char>(number.scale);
  }

  [[nodiscard]] std::string_view text() const { return {bytes_.data(), bytes_.size()}; }

  static pj_decimal number_of(std::string_view text) {
    pj_decimal number{0, text.back()};
    std::memcpy(&number.units, std::data(text), sizeof number.units);
    return number;
  }

 private:
  std::array<char, sizeof(pj_wide) + 1> bytes_{};
};

std::optional<int64_t> count_of(pj_decimal number, int scale) {
  pj_wide count = number.units;
  if (number.scale != scale && !pj_rescale(number, scale, PJ_UNROUNDED, &count))
    return std::nullopt;
  return count == static_cast<int64_t>(count) ? std::optional(static_cast<int64_t>(count))
                                              : std::nullopt;
}

}  // namespace

void ValueSet::add_exact(pj_decimal number) {
  std::optional<int64_t> count = count_of(number, scale_);
  if (!count) {
    number = pj_shortest_decimal(number);
    if (number.scale > scale_ && count_of({std::max<pj_wide>(largest_, 1), scale_}, number.scale)) {
      const auto factor = static_cast<int64_t>(pj_power_of_ten(number.scale - scale_));
      for (int64_t& earlier : added_counts_) earlier *= factor;
      largest_ *= factor;
      scale_ = number.scale;
      count = count_of(number, scale_);
    }
  }
  if (!count) return other_magnitudes_.add(Bytes(number).text());
  added_counts_.push_back(*count);
  largest_ = std::max({largest_, pj_wide{*count}, -pj_wide{*count}});
}

void ValueSet::add(const pj_value& value) {
  if (value.kind == PJ_TEXT) texts_.add({value.as.text.data, value.as.text.size});
  if (value.kind == PJ_DOUBLE) added_doubles_.push_back(key_of(value.as.real));
  if (pj_decimal number; pj_magnitude(&value, &number)) add_exact(number);
}

void ValueSet::index() {
  counts_ = IntegerTable(std::exchange(added_counts_, {}));
  doubles_ = IntegerTable(std::exchange(added_doubles_, {}));
  other_magnitudes_.index();
  texts_.index();
}

void ValueSet::for_each_exact(const auto& visit) const {
  counts_.for_each([&](int64_t count) { visit(pj_decimal{count, scale_}); });
  other_magnitudes_.for_each([&](std::string_view text) { visit(Bytes::number_of(text)); });
}

const IntegerTable& ValueSet::reals() const {
  if (counts_.empty() && other_magnitudes_.empty()) return doubles_;
  std::call_once(has_reals_, [&] {
    const ForkDelay delay;
    std::vector<int64_t> keys;
    doubles_.for_each([&](int64_t key) { keys.push_back(key); });
    for_each_exact([&](pj_decimal number) {
      if (const std::optional<int64_t> key = rounded_key_of(number)) keys.push_back(*key);
    });
    reals_ = IntegerTable(keys);
  });
  return reals_;
}

const IntegerTable& ValueSet::counts_in(pj_unit unit) const {
  const bool is_day = unit.is_day != 0;
  if (unit.scale == scale_ && !is_day && other_magnitudes_.empty()) return counts_;
  const ForkDelay delay;
  const std::lock_guard lock(converting_);
  const std::pair<int, bool> name(unit.scale, is_day);
  if (const auto made = counts_by_unit_.find(name); made != counts_by_unit_.end())
    return made->second;
  std::vector<int64_t> keys;
  for_each_exact([&](pj_decimal number) {
    if (is_day &&
        !pj_divide_rounding(number.units, PJ_SECONDS_PER_DAY, PJ_UNROUNDED, &number.units))
      return;
    if (const std::optional<int64_t> count = count_of(number, unit.scale)) keys.push_back(*count);
  });
  return counts_by_unit_.emplace(name, keys).first->second;
}

bool ValueSet::has_exact(pj_decimal number) const {
  if (const std::optional<int64_t> count = count_of(number, scale_); count && counts_.has(*count))
    return true;
  if (!other_magnitudes_.empty() && other_magnitudes_.has(Bytes(number).text())) return true;
  const std::optional<int64_t> key = doubles_.empty() ? std::nullopt : rounded_key_of(number);
  return key && doubles_.has(*key);
}

bool ValueSet::contains(const pj_value& value) const {
  if (value.kind == PJ_TEXT) return texts_.has({value.as.text.data, value.as.text.size});
  if (value.kind == PJ_DOUBLE) return reals().has(key_of(value.as.real));
  pj_decimal number;
  return pj_magnitude(&value, &number) && has_exact(number);
}

const ValueSet::Sorted& ValueSet::sorted() const {
  std::call_once(is_sorted_, [&] {
    const ForkDelay delay;
    Sorted all;
    texts_.for_each([&](std::string_view text) { all.texts.push_back(text); });
    doubles_.for_each([&](int64_t key) {
      if (key != key_of(NAN)) all.doubles.push_back(std::bit_cast<double>(key));
    });
    counts_.for_each([&](int64_t count) { all.counts.push_back(count); });
    other_magnitudes_.for_each([&](std::string_view text) {
      const pj_decimal number = Bytes::number_of(text);
      pj_set_decimal(&all.other_magnitudes.emplace_back(), number.units, number.scale);
    });
    std::ranges::sort(all.texts);
    std::ranges::sort(all.doubles);
    std::ranges::sort(all.counts);
    std::ranges::sort(all.other_magnitudes, [](const pj_value& left, const pj_value& right) {
      return pj_order_numbers(&left, &right) == PJ_LESS;
    });
    sorted_ = std::move(all);
  });
  return sorted_;
}

bool ValueSet::has_between(const MemberTest& is_below, const MemberTest& is_above) const {
  pj_value member;
  const auto search = [&](const auto& members, const auto& set_member) {
    const auto first = std::ranges::partition_point(members, [&](const auto& one) {
      set_member(one);
      return is_below(member);
    });
    if (first == members.end()) return false;
    set_member(*first);
    return !is_above(member);
  };
  const Sorted& all = sorted();
  return search(
             all.texts,
             [&](std::string_view text) { pj_set_text(&member, std::data(text), text.size()); }) ||
         search(all.doubles, [&](double real) { pj_set_double(&member, real); }) ||
         search(all.counts, [&](int64_t count) { pj_set_decimal(&member, count, scale_); }) ||
         search(all.other_magnitudes, [&](const pj_value& number) { member = number; });
}

size_t ValueSet::bytes() const {
  return sizeof *this + counts_.bytes() + other_magnitudes_.bytes() + doubles_.bytes() +
         texts_.bytes();
}

}  // namespace pj

PJ_DEFINE(pj_in_set) {
  return pj_set_boolean(result,
                        static_cast<const pj::ValueSet*>(site->data)->contains(*arguments[0]));
}

PJ_DEFINE(pj_units_in_set) {
  const auto unit = std::bit_cast<pj_unit>(site->option);
  pj_value value;
  pj_set_decimal(&value,
                 pj_wide{arguments[0]->as.integer} * (unit.is_day != 0 ? PJ_SECONDS_PER_DAY : 1),
                 unit.scale);
  return pj_set_boolean(result, static_cast<const pj::ValueSet*>(site->data)->contains(value));
}
