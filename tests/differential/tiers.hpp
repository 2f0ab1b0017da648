// Compares the optimiser and native code with the reference: the interpreter, on the IR as the
// dialect wrote it. PREDJIT_TEST_SEED and PREDJIT_TEST_ROUNDS give other and longer runs than CI's.
#pragma once

#include <functional>
#include <random>
#include <string>

#include "tests/support/arrow.hpp"

namespace pj::testing {

// Calls `round` with a generator seeded for each round, until one fails.
void for_each_round(int usual_rounds, const std::function<void(std::mt19937_64&)>& round);

// A length around 0, a vector's width, a bitmap's word or a chunk.
size_t awkward_length(std::mt19937_64& random);

// How the rows of the comparisons came out, to show that they were not all trivial.
struct Tally {
  int64_t compared = 0;
  int64_t refused = 0;
  int64_t mixed = 0;  // some rows matched and some did not
  int64_t with_row_errors = 0;
  int64_t never_matching = 0;  // by the optimiser's proof
};

// Checks every kind of output, with and without a selection, for a random cap on the processor.
// `describe` tells a row's content for the message.
void compare_tiers(std::mt19937_64& random, const std::string& source, predjit::Options options,
                   const Array& data, const std::function<std::string(size_t)>& describe,
                   Tally& tally);

}  // namespace pj::testing
