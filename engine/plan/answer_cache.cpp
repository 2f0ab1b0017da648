#include "engine/plan/answer_cache.hpp"

#include "engine/plan/kernel_call.hpp"
#include "runtime/core/bytes.h"

namespace pj {
namespace {

// The four bytes that end `distance` bytes before the text does.
uint32_t quad_before(std::string_view text, size_t distance) {
  const size_t end = text.size() - std::min(text.size(), distance);
  const size_t size = std::min<size_t>(end, 4);
  uint32_t quad = 0;
  if (size == sizeof quad) return load<uint32_t>(&text[end - size], 0);
  text.copy(reinterpret_cast<char*>(&quad), size, end - size);
  return quad;
}

size_t slot_for(std::string_view text) {
  const uint32_t far = quad_before(text, 4) + static_cast<uint32_t>(text.size());
  const uint32_t hash =
      (far * AnswerCache::far_factor + quad_before(text, 0)) * AnswerCache::near_factor;
  return hash >> (32 - AnswerCache::slot_bits);
}

}  // namespace

void AnswerCache::clear() {
  slots.fill(answer_undecided);
  texts[0].fill(0);
  text_count = 0;
  has_displaced_texts = false;
  answer_for_null = answer_undecided;
}

bool AnswerCache::holds(uint32_t slot, std::string_view text) const {
  const char* held = texts[(slot >> offset_shift) / text_bytes].data();
  return text.size() == (slot >> size_shift & 0xff) &&
         pj_same_bytes(std::data(text), held, text.size(), false);
}

size_t AnswerCache::search(std::string_view text, size_t first_slot) const {
  size_t at = first_slot;
  while (at < first_slot + slots_for_a_text - 1 && slots[at] != answer_undecided &&
         !holds(slots[at], text))
    at++;
  return at;
}

uint8_t AnswerCache::find(std::string_view text) const {
  const uint32_t slot = slots[search(text, slot_for(text))];
  return holds(slot, text) ? slot & 0xff : uint8_t{answer_undecided};
}

void AnswerCache::add(std::string_view text, uint8_t answer) {
  if (text.size() > text_bytes || is_full()) return;
  const size_t first_slot = slot_for(text);
  const size_t at = search(text, first_slot);
  if (slots[at] != answer_undecided) return;
  has_displaced_texts |= at != first_slot;
  const auto size = static_cast<uint32_t>(text.size());
  texts[text_count].fill(0);
  text.copy(texts[text_count].data(), size);
  slots[at] = text_count++ * text_bytes << offset_shift | size << size_shift | answer;
}

}  // namespace pj
