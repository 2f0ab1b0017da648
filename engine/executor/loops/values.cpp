// Values whose kind differs by row, such as the fields of JSON.
#include "engine/executor/loops/loop_call.hpp"
#include "runtime/number/number.h"

namespace pj {

// To a number or a text. A value of another kind is left.
void narrow_values(LoopCall& call) {
  const pj_value* values = call.values();
  if (call.node->site.option == PJ_FAMILY_TEXT) {
    return call.for_each_row([values, write = call.spans()](int row) PJ_ALWAYS_INLINE {
      return values[row].kind == PJ_TEXT && write(row, values[row].as.text);
    });
  }
  call.for_each_row([values, out = call.result.buffer().values.data()](int row) PJ_ALWAYS_INLINE {
    out[row] = values[row];
    return pj_is_number(values[row].kind);
  });
}

// With a constant, as doubles. A number that no double has exactly is left.
void compare_numbers(LoopCall& call) {
  const auto read = [](const pj_value& number, double& real) PJ_ALWAYS_INLINE {
    constexpr int64_t most_exact = int64_t{1} << 53;
    real = number.kind == PJ_DOUBLE ? number.as.real : static_cast<double>(number.as.integer);
    return number.kind == PJ_DOUBLE
               ? real == real
               : (number.kind == PJ_LONG || number.kind == PJ_INT) &&
                     number.as.integer >= -most_exact && number.as.integer <= most_exact;
  };
  double limit = 0;
  if (!read(call.fixed(1), limit)) {
    call.left = call.rows;
    return;
  }
  call.for_each_row([=, values = call.values(), relation = call.node->site.option,
                     truth = &call.result.bits.truth](int row) PJ_ALWAYS_INLINE {
    double real = 0;
    if (!read(values[row], real)) return false;
    const int order =
        PJ_LESS * (real < limit) + PJ_EQUAL * (real == limit) + PJ_GREATER * (real > limit);
    truth->add_if((order & relation) != 0, row);
    return true;
  });
}

}  // namespace pj
