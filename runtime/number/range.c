/* Reads a range of numbers: two of them around a hyphen, with no white space. */
#include "runtime/core/operations.h"
#include "runtime/number/number.h"
#include "runtime/text/text.h"

/* A range is part of a test rather than data, so it is read alike in every locale. */
static bool parse_bound(const char* data, size_t size, pj_value* bound) {
  const pj_text text = {data, size};
  return pj_trim_ascii(text).size == size && pj_parse_number(text, (pj_locale){0}, bound);
}

PJ_DEFINE(pj_range_bound) {
  const pj_text text = arguments[0]->as.text;
  for (size_t at = 1; at < text.size; at++) {
    if (text.data[at] != '-' || text.data[at - 1] == 'e' || text.data[at - 1] == 'E') continue;
    pj_value bounds[2];
    if (!parse_bound(text.data, at, &bounds[0]) ||
        !parse_bound(text.data + at + 1, text.size - at - 1, &bounds[1])) {
      break;
    }
    const bool reversed = pj_order_numbers(&bounds[0], &bounds[1]) == PJ_GREATER;
    *result = bounds[(site->option != 0) != reversed];
    return true;
  }
  return pj_set_null(result);
}
