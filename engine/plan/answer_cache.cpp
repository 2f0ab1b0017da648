#include "engine/plan/answer_cache.hpp"

#include "engine/plan/backend.hpp"

namespace pj {
namespace {

// The four bytes that end `distance` bytes before the text does.
uint32_t quad_before(std::string_view text, size_t distance) {
  const size_t end = text.size() - std::min(text.size(), distance);
  const size_t size = std::min<size_t>(end, 4);
  uint32_t quad = 0;
  text.copy(reinterpret_cast<char*>(&quad), size, end - size);
  return quad;
}

}  // namespace

void AnswerCache::clear() {
  slots.fill(answer_undecided);
  texts[0].fill(0);
  text_count = 0;
  answer_for_null = answer_undecided;
}

void AnswerCache::add(std::string_view text, uint8_t answer) {
  if (text.size() > text_bytes || text_count == most_texts) return;
  const auto size = static_cast<uint32_t>(text.size());
  const uint32_t hash =
      ((quad_before(text, 4) + size) * far_factor + quad_before(text, 0)) * near_factor;
  uint32_t& slot = slots[hash >> (32 - slot_bits)];
  if (slot != answer_undecided) return;
  texts[text_count].fill(0);
  text.copy(texts[text_count].data(), size);
  slot = text_count++ * text_bytes << offset_shift | size << size_shift | answer;
}

}  // namespace pj
