// Tests bytes for membership in a set. A set of few ranges, or whose complement is, is compared
// with their ends. Another is looked up: one byte in a table, and a vector by its two nibbles.
#pragma once

#include "codegen/emit/emitter.hpp"
#include "engine/matchers/grammar/character_class.hpp"

namespace pj::grammar {

// How many bytes to test at once. Most runs end within 32, so a wider vector would not pay.
inline unsigned scanned_bytes(const Target& target) { return std::min(target.register_bytes, 32U); }

Val contains(const ByteSet& set, Val byte);

// An i64 with a bit for each of the bytes that is not in the set, which has all bytes beyond ASCII
// or none.
Val outsiders(const ByteSet& set, Val bytes);

}  // namespace pj::grammar
