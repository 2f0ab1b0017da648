// A plan with its native code.
#pragma once

#include "engine/execution/backend.hpp"

namespace pj {

struct Kernel {
  Plan plan;
  std::unique_ptr<Code> code;
  std::vector<pj_site> sites;
  double compile_seconds = 0;

  [[nodiscard]] size_t bytes() const;
};

std::unique_ptr<Kernel> make_kernel(Builder& builder, Node root, bool for_rows);

// About how long make_kernel would take.
double estimate_compile_nanoseconds(Node root);

}  // namespace pj
