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

}  // namespace pj
