// The texts of a kernel's input, in whichever form the column's layout is presented.
#pragma once

#include "codegen/emit/emitter.hpp"

namespace pj {

class TextRows {
 public:
  TextRows() = default;
  // A pointer and a size for each row.
  TextRows(Val starts, Val sizes) : starts_(starts), limits_(sizes) {}
  // For each row, where it begins and ends in `bytes`.
  TextRows(Val bytes, Val begins, Val ends) : bytes_(bytes), starts_(begins), limits_(ends) {}

  // The rows from this one on.
  [[nodiscard]] TextRows from(Operand row) const {
    const Val index = row.beside(starts_.emitter().constant(i64, 0));
    TextRows rest = *this;
    rest.starts_ = starts_ + index * (bytes_ ? sizeof(int32_t) : sizeof(void*));
    rest.limits_ = limits_ + index * sizeof(int32_t);
    return rest;
  }

  // Of the first row. The size is an i64.
  [[nodiscard]] Val start() const {
    return bytes_ ? bytes_ + number_at(starts_) : starts_.read(pointer);
  }
  [[nodiscard]] Val end() const { return (bytes_ ? bytes_ : start()) + number_at(limits_); }
  [[nodiscard]] Val size() const {
    return bytes_ ? number_at(limits_) - number_at(starts_) : number_at(limits_);
  }

  // Of the first rows, as a vector of i32.
  [[nodiscard]] Val sizes(unsigned count) const {
    const Val limits = limits_.read(i32.times(count));
    return bytes_ ? limits - starts_.read(i32.times(count)) : limits;
  }

 private:
  static Val number_at(Val place) { return place.read(i32).unsigned_to(i64); }

  Val bytes_;
  Val starts_;
  Val limits_;
};

}  // namespace pj
