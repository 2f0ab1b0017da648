// Numbers in text of any form, by the layouts of the column.
#include <bit>

#include "engine/executor/loops/layout_table.hpp"
#include "runtime/number/number.h"

namespace pj {
namespace {

constexpr int most_exponent = 96;
constexpr uint64_t exact_integers = uint64_t{1} << 53;

// A power of ten as fraction * 2 ^ exponent, where the fraction is from a half to 1, and has been
// rounded down to 64 bits.
struct Power {
  uint64_t fraction;
  int64_t exponent;
};

constexpr auto powers = [] {
  std::array<Power, 2 * most_exponent + 1> table{};
  for (const int step : {1, -1}) {
    // The top four bits are kept free, and 60 more than are needed take up the errors.
    unsigned __int128 fraction = static_cast<unsigned __int128>(1) << 123;
    int64_t exponent = 1;
    for (int i = 0; i <= most_exponent; i++) {
      table[most_exponent + step * i] = {static_cast<uint64_t>(fraction >> 60), exponent};
      fraction = step > 0 ? fraction * 10 : (fraction << 4) / 10;
      if (step < 0) exponent -= 4;
      for (; fraction >> 124 != 0; fraction >>= 1) exponent++;
    }
  }
  return table;
}();

// The nearest double to digits * 10 ^ exponent. False where 64 bits of the product do not tell.
PJ_ALWAYS_INLINE inline bool to_real(uint64_t digits, int64_t exponent, uint64_t& bits) {
  const Power power = powers[most_exponent + exponent];
  const int shift = std::countl_zero(digits | 1);
  const auto product = static_cast<int64_t>(
      (static_cast<unsigned __int128>(digits << shift) * power.fraction) >> 65);
  const auto below = static_cast<double>(product);
  bits = std::bit_cast<uint64_t>(below) + (static_cast<uint64_t>(power.exponent + 1 - shift) << 52);
  bits &= -static_cast<uint64_t>(digits != 0);
  return below == static_cast<double>(product + 2) || digits == 0;
}

// The first five fields have the digits, and the next has the exponent.
struct NumberDetails {
  static constexpr FieldScales scales{};
  static constexpr size_t digit_fields = 5;

  int32_t exponent_sign = 0;  // 0 if there is none
  int32_t places = 0;         // after the point
  uint64_t sign = 0;          // as in a double
  bool is_integer = true;
};

bool has_minus(std::string_view text) {
  return text.find('-') != std::string_view::npos ||
         text.find(PJ_MINUS_SIGN) != std::string_view::npos;
}

std::optional<Layout<NumberDetails>> layout_of(std::string_view text, pj_locale locale) {
  constexpr size_t digits_in_a_word = 19;
  constexpr size_t last_digit = NumberDetails::digit_fields * DigitPlaces::field_digits;
  if (pj_value number; !pj_parse_number({std::data(text), text.size()}, locale, &number))
    return std::nullopt;
  Picture picture(text);
  DigitPlaces::Wanted wanted;
  NumberDetails details;
  const size_t mark = std::min(text.find_first_of("eE"), text.size());
  const size_t point = std::min(text.find(locale.decimal_comma ? ',' : '.'), mark);
  const size_t first = text.find_first_of("0123456789");
  details.sign = has_minus(text.substr(0, first)) ? uint64_t{1} << 63 : 0;
  details.is_integer = point == text.size();
  if (mark < text.size()) {
    const size_t end = text.find_last_of("0123456789") + 1;
    const size_t count = end - text.find_first_of("0123456789", mark);
    if (count > DigitPlaces::field_digits) return std::nullopt;
    want_digits(wanted, last_digit + DigitPlaces::field_digits, end, count);
    details.exponent_sign = has_minus(text.substr(mark)) ? -1 : 1;
  }
  size_t digits = 0;
  for (size_t end = mark; end > first; end--) {
    if (!pj_is_ascii_digit(text[end - 1])) {
      // Digits in groups do not begin with 0.
      if (end <= point && digits > static_cast<size_t>(details.places))
        picture.allow(first, '1', '9');
      continue;
    }
    if (end > point) details.places++;
    if (digits < digits_in_a_word) {
      want_digits(wanted, last_digit - digits, end, 1);
    } else if (text[end - 1] == '0') {
      picture.allow(end - 1, '0', '0');
    } else {
      return std::nullopt;
    }
    digits++;
  }
  const std::optional<DigitPlaces> places = DigitPlaces::of(wanted);
  if (!places) return std::nullopt;
  return Layout<NumberDetails>{picture, *places, details};
}

// What an operation makes of a number with more digits than a double has.
enum class Long : uint8_t { Rounded, Left, Cut };

PJ_ALWAYS_INLINE inline bool read_number(const Fields& fields, const NumberDetails& details,
                                         Long when_long, int64_t& result) {
  constexpr uint64_t short_limit = 1'000'000'000'000'000;
  constexpr uint64_t cut_unit = 100'000;
  constexpr int cut_places = 4;
  constexpr uint64_t field = 10'000;
  uint64_t digits = (fields[0] * field + fields[1]) * (field * field * field) +
                    (fields[2] * field + fields[3]) * field + fields[4];
  bool fits = true;
  int64_t exponent = -details.places;
  if (details.exponent_sign != 0) {
    exponent += int64_t{details.exponent_sign} * fields[NumberDetails::digit_fields];
    if (exponent < -most_exponent || exponent > most_exponent) return false;
  } else if (when_long == Long::Cut) {
    const uint64_t cut = digits / cut_unit * 10 + (digits % cut_unit != 0 ? 5 : 0);
    const uint64_t if_long = -static_cast<uint64_t>(digits >= short_limit);
    digits ^= (digits ^ cut) & if_long;
    exponent += static_cast<int64_t>(cut_places & if_long);
  } else {
    fits = digits < (when_long == Long::Left ? short_limit
                     : details.is_integer    ? exact_integers
                                             : UINT64_MAX);
  }
  uint64_t bits = 0;
  fits &= to_real(digits, exponent, bits);
  result = static_cast<int64_t>(bits | details.sign);
  // Whether a zero has a sign depends on its form.
  return fits && static_cast<uint64_t>(result) != uint64_t{1} << 63;
}

}  // namespace

void read_numbers(LoopCall& call) {
  const Long when_long = call.node->op != Op::ShortNumber      ? Long::Rounded
                         : call.node->site.option == PJ_TO_ODD ? Long::Cut
                                                               : Long::Left;
  read_by_layouts<NumberDetails>(
      call, [&](std::string_view text) { return layout_of(text, call.context.locale); },
      [when_long, words = call.words()](int row, const Fields& fields, const NumberDetails& details)
          PJ_ALWAYS_INLINE { return read_number(fields, details, when_long, words[row]); });
}

}  // namespace pj
