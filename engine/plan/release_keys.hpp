// A test of a version in text, as tests of an integer that vector lanes can hold.
#pragma once

#include "engine/ir/builder.hpp"

namespace pj {

// What becomes of the texts that have no key, where the test can tell them apart.
enum class Prereleases : uint8_t { ByRuntime, Undecided };

// Null if the node is no such test.
Node test_by_release_key(Builder& builder, Node test, Prereleases prereleases);

// The same for every test within an expression, where prereleases are undecided.
Node with_release_keys(Builder& builder, Node expression);

}  // namespace pj
