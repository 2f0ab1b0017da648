// Case folding of a vector of bytes, as far as that is possible byte by byte.
#pragma once

#include "codegen/emit/emitter.hpp"

namespace pj {

inline Val fold_ascii(Val bytes) {
  // The addition moves the capitals to the bottom of the signed range.
  const Val is_capital = bytes + (0x80 - 'A') < -0x80 + 26;
  return bytes | (is_capital.to(i8) & 0x20);
}

// The first bytes of the long s and the Kelvin sign, the only characters that fold to ASCII.
inline Val may_fold_to_ascii(Val bytes) { return (bytes == 0xc5) | (bytes == 0xe2); }

}  // namespace pj
