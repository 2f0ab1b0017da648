// The values of a Vector kernel, which evaluates an expression for a group of rows at once.
#pragma once

#include <array>
#include <map>
#include <memory>

#include "codegen/emit/text_rows.hpp"
#include "engine/plan/backend.hpp"
#include "engine/plan/constants/anchored_needle.hpp"

namespace pj {

// Interleaves the low or high halves of each 128 bits of two vectors, in units of `bits`.
Val interleave(Val first, Val second, unsigned bits, bool high);

// The texts of a group, and their bytes as vectors with a row in each lane.
class TextLanes {
 public:
  static constexpr int block_bytes = 16;

  // `rows` begins at the group's first row. Every read widens `overread`.
  TextLanes(const TextRows& rows, unsigned count, Overread& overread);
  // Views, of which only the text that is in place can be read, and only in pieces of 32 bits from
  // its start.
  TextLanes(Val views, unsigned count, Overread& overread);
  // One text, in every lane. Its size is an i64 below 2^30.
  TextLanes(Val start, Val size, unsigned count, Overread& overread);

  [[nodiscard]] Val sizes() const { return sizes_; }
  [[nodiscard]] unsigned count() const { return count_; }
  [[nodiscard]] Val start(unsigned row) const;
  [[nodiscard]] Val size(unsigned row) const;

  // Piece `index` of each text, in pieces of `bits` (32 or 64) from its start; or, for a negative
  // index, from its end, where -1 is the last. What lies outside a text is arbitrary.
  Val piece(unsigned bits, int index);

  void will_read_past_end(int bytes);

 private:
  std::vector<Val> gather(unsigned bits, int block);

  Val only_start_;
  Val only_size_;
  TextRows rows_;
  bool is_in_place_ = false;
  Val sizes_;
  unsigned count_;
  int depth_;
  Overread& overread_;
  std::map<std::pair<unsigned, int>, std::vector<Val>> blocks_;
};

// An instant in the years 1 to 9999, in vectors of 32 bits.
struct Moment {
  Val days;     // since 1970
  Val seconds;  // of the day
  Val ticks;    // of the second
  // These are there only where they were at hand.
  Val year{};
  Val month{};
  Val day{};
  Val finer_digits{};  // of a text: not 0 where its fraction goes beyond the ticks
};

// `null` and `undecided` are integers with a bit for each row. A row that is undecided is left to
// the runtime, as is every row that may fail. The other members mean nothing for either.
struct VectorValue {
  // The bits of booleans; a vector of i32, i64 or f64 for numbers and ticks.
  Val value;
  Val null;
  Val undecided;
  std::shared_ptr<TextLanes> text{};
  Moment moment{};

  // A result that is null or undecided wherever this is.
  [[nodiscard]] VectorValue with(Val result) const { return {result, null, undecided}; }

  // Leaves the rows that meet a condition, and are not null, undecided.
  void leave_undecided(Val condition) { undecided |= condition.bits() & ~null; }
};

// text.cpp
// `needle` points to an AnchoredNeedle. With `spellings`, it is one that leaves those to the
// kernel.
VectorValue match_anchored(const VectorValue& text, AnchoredNeedle::Variant variant, Val needle,
                           const Needle* spellings = nullptr);
VectorValue order_text(const VectorValue& text, int64_t relation, std::string_view limit,
                       bool ignore_case);
VectorValue order_texts(const VectorValue& left, int64_t relation, const VectorValue& right,
                        bool ignore_case);
VectorValue count_characters(const VectorValue& text);

// digits.cpp
// The bytes less '0', the bytes that are no digits as all ones, and the number that digits spell.
Val digit_values(Val text);
Val non_digits(Val values);
Val number_from(Val values);
VectorValue parse_number(const VectorValue& text, bool decimal_comma);
// For ShortForms: up to eight bytes, as a value that only compare_short_number() understands.
VectorValue parse_short_number(const VectorValue& text, bool decimal_comma);
VectorValue compare_short_number(const VectorValue& number, int64_t relation, double limit);

// arithmetic.cpp
VectorValue read_number(Val values, unsigned count, const KernelOperand& operand, VectorValue lane);
VectorValue real_of_units(const VectorValue& units, int64_t scale);
Val widened(Val integers);
Val real_from_small(Val integers);  // exact within ±2^51
VectorValue to_real(VectorValue number);
VectorValue to_integer(VectorValue number, Type type);
VectorValue nearest_units(const VectorValue& real, int64_t scale);
VectorValue as_written(const VectorValue& float32);
VectorValue compare_numbers(VectorValue left, int64_t relation, VectorValue right);
VectorValue calculate(Node node, VectorValue left, const VectorValue& right);

// date_text.cpp
VectorValue parse_date(const VectorValue& text, pj_date_syntax syntax);
// For ShortForms: the day that a text is if it is a date at all, which is not checked.
VectorValue parse_unchecked_date(const VectorValue& text);

// dates.cpp
constexpr int64_t last_year = 9999;
Val days_from_civil(Val year, Val month, Val day);
Moment with_civil(Moment moment);
// From a count of units since 1970, of which a second has `scale`.
VectorValue moment_from_units(const VectorValue& units, int64_t scale);
VectorValue moment_from_days(VectorValue days);
VectorValue ticks_from_units(VectorValue units, int64_t scale);
VectorValue ticks_from_moment(const VectorValue& instant);
VectorValue date_part(const VectorValue& instant, pj_date_part part);
// These two give days. The unit is from a year to a week.
VectorValue first_day_of(const VectorValue& instant, pj_time_unit unit);
VectorValue add_months(const VectorValue& instant, const VectorValue& months);

// versions.cpp
// Each gives a pj_release_key.
VectorValue parse_release(const VectorValue& text, pj_semver_syntax syntax);
// For ShortForms: three numbers below 100.
VectorValue parse_short_release(const VectorValue& text);

}  // namespace pj
