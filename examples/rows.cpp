// Tests one row at a time, in C++.
#include <cstdio>
#include <predjit/predjit.hpp>

int main() {
  predjit::Options options;
  options.dialect = "expr";
  options.tier = PREDJIT_TIER_JIT;
  const predjit_field fields[] = {{"qty", PREDJIT_LONG}, {"price", PREDJIT_DOUBLE}};
  try {
    predjit::Evaluator evaluator =
        predjit::Predicate("qty * price > 1000", options).bind_row(fields);
    for (const int qty : {3, 4}) {
      const predjit_value row[] = {{PREDJIT_LONG, {.integer = qty}},
                                   {PREDJIT_DOUBLE, {.real = 310}}};
      std::printf("%d: %s\n", qty, evaluator.match_row(row) ? "matches" : "does not match");
    }
  } catch (const predjit::Error& error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 1;
  }
}
