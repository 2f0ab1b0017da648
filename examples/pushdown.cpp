// A query engine offers each term of its WHERE clause, and keeps those that predjit cannot take.
#include <cstdio>
#include <predjit/predjit.hpp>
#include <vector>

int main() {
  // The engine's own column: 50, 120, null, 300.
  const int64_t prices[] = {50, 120, 0, 300};
  const uint8_t valid = 0b1011;
  const void* buffers[] = {&valid, prices};
  const ArrowSchema schema{.format = "l", .name = "price", .release = [](ArrowSchema*) {}};
  const ArrowArray batch{
      .length = 4, .null_count = 1, .n_buffers = 2, .buffers = buffers, .release = [](ArrowArray*) {
      }};

  predjit::Options options;
  options.dialect = "sql";
  std::vector<predjit::Evaluator> taken;
  for (const char* term : {"price > 100", "price IN (SELECT p FROM offers)", "price % 7 <> 6"}) {
    try {
      taken.push_back(predjit::Predicate(term, options).bind(schema));
    } catch (const predjit::Error& error) {
      if (error.code() != PREDJIT_UNSUPPORTED_SQL && error.code() != PREDJIT_UNSUPPORTED_TYPE) {
        std::fprintf(stderr, "%s\n", error.what());
        return 1;
      }
      std::printf("the engine keeps: %s\n", term);
    }
  }

  // Each term sees only the rows that the earlier ones have kept.
  uint8_t kept = 0b1111;
  for (predjit::Evaluator& term : taken) {
    uint8_t nulls = 0;
    term.masks(batch, &kept, &kept, &nulls);
    std::printf("true: 0x%x, null: 0x%x\n", kept, nulls);
  }
}
