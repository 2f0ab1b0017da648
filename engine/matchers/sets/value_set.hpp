// A set of texts, of numbers, or of values of one other kind that has a pj_magnitude. A value is in
// it where pj_order finds it equal to a member. NaN is in it if it was added.
#pragma once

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
  [[nodiscard]] size_t bytes() const;

 private:
  void add_exact(pj_decimal number);
  [[nodiscard]] bool has_exact(pj_decimal number) const;
  [[nodiscard]] const IntegerTable& rounded() const;

  // Nearly always every magnitude is a 64-bit count at one scale.
  int scale_ = 0;
  pj_wide largest_ = 0;
  std::vector<int64_t> added_counts_;
  IntegerTable counts_;
  TextTable other_magnitudes_;

  std::vector<int64_t> added_doubles_;
  IntegerTable doubles_;
  TextTable texts_;

  // The doubles that equal an exact member. Few sets are ever asked for one.
  mutable std::once_flag is_rounded_;
  mutable IntegerTable rounded_;
};

}  // namespace pj
