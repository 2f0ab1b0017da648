#include "codegen/prebuilt/table.hpp"

#include "engine/plan/backend.hpp"

namespace pj {

const NativeKernel* find_prebuilt(const Signature& signature, [[maybe_unused]] Cpu cpu) {
#ifdef __x86_64__
  const auto table = cpu == Cpu::Avx512 ? prebuilt_for_avx512()
                     : cpu == Cpu::Avx2 ? prebuilt_for_avx2()
                                        : prebuilt_for_baseline();
#else
  const auto table = prebuilt_for_baseline();
#endif
  const auto found = std::ranges::lower_bound(table, signature.key(), {}, &PrebuiltKernel::key);
  return found != table.end() && found->key == signature.key() ? &found->native : nullptr;
}

}  // namespace pj
