// Prints the rows of a column that match, found by native code.
#include <iostream>
#include <predjit/predjit.hpp>

int main() {
  const int32_t offsets[] = {0, 6, 12, 19};
  const void* buffers[] = {nullptr, offsets, "ChromeSafariFirefox"};
  const ArrowSchema schema{.format = "u", .release = [](ArrowSchema*) {}};
  const ArrowArray batch{
      .length = 3, .n_buffers = 3, .buffers = buffers, .release = [](ArrowArray*) {}};

  predjit::Options options;
  options.tier = PREDJIT_TIER_JIT;
  const predjit::Predicate predicate("? ^ chrom ; firefox", options);
  for (const int64_t row : predicate.bind(schema).indices(batch)) std::cout << row << '\n';
}
