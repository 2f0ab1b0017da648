#include "engine/executor/working_memory.hpp"

#include <atomic>

#include "engine/plan/buffer_matches.hpp"

namespace pj {
namespace {

constexpr size_t most_kept_slots = 32;

std::array<std::atomic<WorkingMemory*>, 4> spares;

}  // namespace

WorkingMemory::WorkingMemory()
    : scratch_(std::make_unique_for_overwrite<uint64_t[]>(
          std::max(sizeof(BufferMatches), kernel_scratch_bytes) / sizeof(uint64_t))) {}

WorkingMemory::Handle WorkingMemory::take() {
  for (std::atomic<WorkingMemory*>& spare : spares) {
    if (WorkingMemory* memory = spare.exchange(nullptr)) return Handle(memory);
  }
  return Handle(new WorkingMemory);
}

void WorkingMemory::GiveBack::operator()(WorkingMemory* memory) const {
  if (memory->slots_.size() > most_kept_slots) memory->slots_.resize(most_kept_slots);
  for (std::atomic<WorkingMemory*>& spare : spares) {
    if (WorkingMemory* none = nullptr; spare.compare_exchange_strong(none, memory)) return;
  }
  delete memory;
}

}  // namespace pj
