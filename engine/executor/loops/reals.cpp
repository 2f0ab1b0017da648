// The functions of doubles that have no vector form.
#include <bit>
#include <cmath>

#include "engine/executor/loops/loop_call.hpp"

namespace pj {
namespace {

// A result that is not finite is left to the operation's function.
void compute(LoopCall& call, auto value_at) {
  call.for_each_row([value_at, words = call.words()](int row) PJ_ALWAYS_INLINE {
    const double value = value_at(row);
    words[row] = std::bit_cast<int64_t>(value);
    return std::isfinite(value);
  });
}

}  // namespace

void round_reals(LoopCall& call) {
  constexpr int64_t most_digits = 22;
  const int64_t digits = call.fixed(1).as.integer;
  if (call.node->site.option != PJ_HALF_AWAY || digits < -most_digits || digits > most_digits) {
    call.left = call.rows;
    return;
  }
  compute(call, [=, power = std::pow(10, std::abs(digits)),
                 reals = Numbers<double>(call.argument(0))](int row) PJ_ALWAYS_INLINE {
    constexpr double just_below_half = 0x1.fffffffffffffp-2;
    const double scaled = digits < 0 ? reals[row] / power : reals[row] * power;
    const double whole = __builtin_trunc(scaled + std::copysign(just_below_half, scaled));
    return digits < 0 ? whole * power : whole / power;
  });
}

void take_logarithms(LoopCall& call) {
  compute(call, [reals = Numbers<double>(call.argument(0))](int row)
                    PJ_ALWAYS_INLINE { return std::log(reals[row]); });
}

void raise_reals(LoopCall& call) {
  compute(call, [bases = Numbers<double>(call.argument(0)),
                 exponents = Numbers<double>(call.argument(1))](int row)
                    PJ_ALWAYS_INLINE { return std::pow(bases[row], exponents[row]); });
}

}  // namespace pj
