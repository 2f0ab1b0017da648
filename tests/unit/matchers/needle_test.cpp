#include "engine/plan/constants/needle.hpp"

#include <gtest/gtest.h>

#include <algorithm>

#include "runtime/core/options.h"
#include "runtime/text/unicode.h"

namespace pj {
namespace {

// A test of lower(s) is made of s itself, so it has to know all that changes to each character.
TEST(Needle, KnowsEveryCharacterThatChangesItsCaseToAnother) {
  for (uint32_t character = 0; character < PJ_INVALID_BASE; character++) {
    if (std::ranges::count(Needle::variants_of(pj_to_lower(character), PJ_LOWERED), character) != 1)
      FAIL() << "lower case of " << character;
    if (std::ranges::count(Needle::variants_of(pj_to_upper(character), PJ_UPPERED), character) != 1)
      FAIL() << "upper case of " << character;
  }
}

}  // namespace
}  // namespace pj
