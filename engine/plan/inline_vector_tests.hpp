// A single row has no batch to share vector code with, yet that code is still the quickest way to
// test its text: it has no calls and hardly a branch. An inline vector test takes that way.
#pragma once

#include <vector>

#include "engine/ir/builder.hpp"

namespace pj {

struct InlineVectorTest {
  Node test = nullptr;  // a boolean that reads nothing but `leaf`
  Node leaf = nullptr;  // the row's bare value or one of its fields, which need not be text
  // What `test` is where `leaf` is text, on the subject `text`: all in vector forms, or one search.
  Node on_text = nullptr;
  Node text = nullptr;
  bool is_search = false;
};

// The largest such tests in an expression on single rows.
std::vector<InlineVectorTest> find_inline_vector_tests(Builder& builder, Node root);

}  // namespace pj
