// A set of texts, of numbers, or of values of one other kind that has a pj_magnitude. A value is in
// it where pj_order finds it equal to a member. NaN is in it if it was added.
#pragma once

#include <bit>
#include <cmath>
#include <functional>
#include <map>
#include <mutex>

#include "engine/matchers/sets/hash_tables.hpp"
#include "runtime/number/decimal.h"

namespace pj {

class ValueSet {
 public:
  void add(const pj_value& value);
  // After the last add(). Any number of threads may then share it.
  void index();

  [[nodiscard]] bool contains(const pj_value& value) const;
  // Whether a member other than NaN is neither below a range nor above it. One that is no text or
  // double is given as its magnitude. The first call sorts the members.
  using MemberTest = std::function<bool(const pj_value& member)>;
  [[nodiscard]] bool has_between(const MemberTest& is_below, const MemberTest& is_above) const;
  [[nodiscard]] size_t bytes() const;

  // The members as the keys of one table, for a column of counts, doubles or texts. Counts need a
  // set without doubles, since many decimals equal one of those.
  [[nodiscard]] const IntegerTable& counts_in(pj_unit unit) const;
  [[nodiscard]] const IntegerTable& reals() const;
  [[nodiscard]] const TextTable& texts() const { return texts_; }
  static int64_t key_of(double real) {
    return std::bit_cast<int64_t>(std::isnan(real) ? NAN : real + 0.0);
  }

  [[nodiscard]] bool has_doubles() const { return !doubles_.empty(); }
  // Whether no exact member has more digits.
  [[nodiscard]] bool fits_digits(int digits) const {
    return other_magnitudes_.empty() && pj_fits_digits(largest_, digits);
  }

 private:
  struct Sorted {
    std::vector<std::string_view> texts;
    std::vector<double> doubles;
    std::vector<int64_t> counts;
    std::vector<pj_value> other_magnitudes;
  };

  [[nodiscard]] const Sorted& sorted() const;
  void add_exact(pj_decimal number);
  [[nodiscard]] bool has_exact(pj_decimal number) const;
  void for_each_exact(const auto& visit) const;

  // Nearly always every magnitude is a 64-bit count at one scale.
  int scale_ = 0;
  pj_wide largest_ = 0;
  std::vector<int64_t> added_counts_;
  IntegerTable counts_;
  TextTable other_magnitudes_;

  std::vector<int64_t> added_doubles_;
  IntegerTable doubles_;
  TextTable texts_;

  // Few sets are ever asked for these.
  mutable std::once_flag has_reals_;
  mutable IntegerTable reals_;
  mutable std::once_flag is_sorted_;
  mutable Sorted sorted_;
  mutable std::mutex converting_;
  mutable std::map<std::pair<int, bool>, IntegerTable> counts_by_unit_;
};

}  // namespace pj
