#pragma once

#include <string>
#include <string_view>

#include "runtime/text/text.h"

namespace pj {

// The text with its case folded.
inline std::string folded(std::string_view text) {
  std::string result(2 * text.size() + 4, '\0');
  result.resize(pj_fold_text({text.data(), text.size()}, result.data()));
  return result;
}

inline pj_relation order_without_case(std::string_view left, std::string_view right) {
  return pj_order_folded({left.data(), left.size()}, {right.data(), right.size()});
}

}  // namespace pj
