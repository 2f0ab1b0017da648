// The columns that calls return: made batch by batch, joined into one, and shared with consumers.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "predjit/predjit.hpp"

namespace pj::python {

using SharedColumn = std::shared_ptr<const predjit::Column>;

predjit::Column mask_of(predjit::Evaluator& evaluator, const ArrowArray& batch);
predjit::Column indices_of(predjit::Evaluator& evaluator, const ArrowArray& batch,
                           int64_t first_row);

// The Arrow format in which predjit_evaluate returns a type.
const char* format_of(predjit_type type);

// The parts have this format, and no offset.
predjit::Column concatenate(std::vector<predjit::Column> parts, const char* format);

// Each is released by its consumer, and keeps the column alive until then.
ArrowSchema share_schema(const SharedColumn& column);
ArrowArray share_array(const SharedColumn& column);

inline bool bit_at(const void* bitmap, int64_t index) {
  return (static_cast<const uint8_t*>(bitmap)[index / 8] >> index % 8 & 1) != 0;
}

}  // namespace pj::python
