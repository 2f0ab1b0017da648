// With this file, the differential and conformance tests run the shapes of AVX-512 on AVX2: 64
// bytes in a vector, and 16 rows in a group.
#include <gmock/gmock.h>

#include "codegen/jit/target.hpp"
#include "tests/support/arrow.hpp"

namespace pj::testing {
namespace {

const bool is_wide = (use_wide_vectors_on_avx2(), true);

TEST(WideVectors, AreInUse) {
  ASSERT_TRUE(is_wide && host_cpu() >= Cpu::Avx2);
  predjit::Options options;
  options.cpu = PREDJIT_CPU_AVX2;
  const auto listing = [&](const char* source, predjit_listing kind) {
    return predjit::Predicate(source, options).bind(strings({"a"}).schema()).explain(kind);
  };
  EXPECT_THAT(listing("> 5", PREDJIT_LISTING_LLVM), ::testing::HasSubstr("<16 x i32>"));
  EXPECT_THAT(listing("~~ needle", PREDJIT_LISTING_LLVM), ::testing::HasSubstr("load <64 x i8>"));
  EXPECT_THAT(listing("> 5", PREDJIT_LISTING_ASSEMBLY),
              ::testing::Not(::testing::HasSubstr("zmm")));
}

}  // namespace
}  // namespace pj::testing
