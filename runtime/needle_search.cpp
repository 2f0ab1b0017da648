// The two filters that needle_search.hpp describes.
#include "runtime/needle_search.hpp"

#ifdef __x86_64__
#include <immintrin.h>
#endif

namespace predjit::needles {
namespace {

constexpr size_t kPlacesPerBlock = 64;
constexpr size_t kComparedWordsPerByte = 16;
constexpr size_t kSlotsPerGram = 128;
constexpr int kMinSlotBits = 12;
constexpr int kMaxSlotBits = 18;  // so that the marks stay in a level 2 cache
constexpr size_t kGroups = 8;

// A longer stride leaves shorter grams, which pass by chance more often.
size_t StrideFor(size_t shortest) {
  return shortest >= 13 ? 8 : shortest >= 8 ? 4 : shortest >= 5 ? 2 : 1;
}

}  // namespace

Search::Search(std::span<const std::string_view> needles, bool any_case)
    : table_(needles, any_case), ignored_bits_(any_case ? PJ_EACH_BYTE(PJ_CASE_BIT) : 0) {
  PrepareGrams();
  scan_ = scan_grams_;
  if (table_.needles().size() <= kFewNeedles) PrepareNibbles();
}

size_t Search::bytes() const {
  size_t states = 1;
  for (const std::string_view needle : table_.needles()) states += needle.size();
  return sizeof *this + table_.bytes() + marks_.size() + states * Automaton::kBytesPerState;
}

Search::Verdict Search::TestPlaces(std::string_view text, size_t base, uint64_t marks,
                                   size_t& words) const {
  for (; marks != 0; marks &= marks - 1) {
    const size_t place = base + std::countr_zero(marks);
    if (table_.Matches({text.data() + place, text.size() - place}, words)) return Verdict::kMatch;
    if (words > text.size() * kComparedWordsPerByte) [[unlikely]] {
      std::unique_lock lock(mutex_);
      if (!automaton_) automaton_ = std::make_unique<Automaton>(table_.needles(), ignored_bits_);
      lock.unlock();
      return automaton_->Search(text) ? Verdict::kMatch : Verdict::kNoMatch;
    }
  }
  return Verdict::kUndecided;
}

void Search::PrepareGrams() {
  static constexpr Scan kScans[] = {&Search::ScanGrams<1>, &Search::ScanGrams<2>,
                                    &Search::ScanGrams<4>, &Search::ScanGrams<8>};
  const size_t stride = StrideFor(table_.shortest());
  scan_grams_ = kScans[std::countr_zero(stride)];
  gram_bytes_ = std::min<size_t>(table_.shortest() - stride + 1, PJ_WORD_BYTES);
  gram_multiplier_ = kHashMultiplier << (8 * (PJ_WORD_BYTES - gram_bytes_));
  const size_t slots = table_.needles().size() * stride * kSlotsPerGram;
  const int slot_bits = std::clamp<int>(std::bit_width(slots), kMinSlotBits, kMaxSlotBits);
  shift_ = 64 - slot_bits;
  marks_.resize(size_t{1} << slot_bits);
  for (const std::string_view needle : table_.needles()) {
    for (size_t i = 0; i < stride; i++) {
      marks_[SlotOf(pj_load_short_word(needle.data() + stride - 1 - i, gram_bytes_))] |= 1 << i;
    }
  }
}

template <size_t kStride>
bool Search::ScanGrams(std::string_view text) const {
  if (text.size() < table_.shortest()) return false;
  const size_t places = text.size() - table_.shortest() + 1;
  const size_t last_offset = text.size() - std::min<size_t>(text.size(), PJ_WORD_BYTES);
  const uint64_t last_word = pj_load_short_word(&text[last_offset], text.size() - last_offset);
  const uint8_t* marks_of = marks_.data();
  size_t words = 0;
  for (size_t base = 0; base < places; base += kPlacesPerBlock) {
    // Backwards, so that each gram's marks are shifted up to the places that it speaks for.
    const size_t first = base + kStride - 1;
    size_t grams = (std::min(places - base, kPlacesPerBlock) + kStride - 1) / kStride;
    uint64_t marks = 0;
    for (size_t at; grams > 0 && (at = first + (grams - 1) * kStride) >= last_offset; grams--) {
      marks = (marks << kStride) + marks_of[SlotOf(last_word >> (8 * (at - last_offset)))];
    }
#pragma GCC unroll 4
    for (; grams > 0; grams--) {
      const uint64_t word = pj_load_word(text.data() + first + (grams - 1) * kStride);
      marks = (marks << kStride) + marks_of[SlotOf(word)];
    }
    if (marks == 0) continue;
    const Verdict verdict = TestPlaces(text, base, marks, words);
    if (verdict != Verdict::kUndecided) return verdict == Verdict::kMatch;
  }
  return false;
}

#ifdef __x86_64__

template <size_t kBytes>
[[gnu::target("avx2")]] bool Search::ScanNibbles(std::string_view text) const {
  constexpr size_t kHalf = PJ_CHUNK_BYTES;
  if (text.size() < kHalf + kBytes - 1) return (this->*scan_grams_)(text);
  const size_t places = text.size() - kBytes + 1;
  const __m256i nibble = _mm256_set1_epi8(0x0F);
  const auto chunk_at = [](const void* data) { return static_cast<const __m128i*>(data); };
  size_t words = 0;
  for (size_t next = 0; next < places; next += 2 * kHalf) {
    // At the end of the text, the two halves step back and may overlap.
    const size_t low = std::min(next, places - kHalf);
    const size_t high = std::min(next + kHalf, places - kHalf);
    __m256i groups = _mm256_set1_epi8(-1);
#pragma GCC unroll 4
    for (size_t i = 0; i < kBytes; i++) {
      const __m256i bytes =
          _mm256_loadu2_m128i(chunk_at(text.data() + high + i), chunk_at(text.data() + low + i));
      const __m256i by_low = _mm256_broadcastsi128_si256(_mm_loadu_si128(chunk_at(groups_[i][0])));
      const __m256i by_high = _mm256_broadcastsi128_si256(_mm_loadu_si128(chunk_at(groups_[i][1])));
      groups &= _mm256_shuffle_epi8(by_low, bytes & nibble) &
                _mm256_shuffle_epi8(by_high, _mm256_srli_epi16(bytes, 4) & nibble);
    }
    const uint32_t passed = ~_mm256_movemask_epi8(_mm256_cmpeq_epi8(groups, __m256i{}));
    if (passed == 0) continue;
    const uint32_t marks = static_cast<uint16_t>(passed) | (passed >> kHalf) << (high - low);
    const Verdict verdict = TestPlaces(text, low, marks, words);
    if (verdict != Verdict::kUndecided) return verdict == Verdict::kMatch;
  }
  return false;
}

void Search::PrepareNibbles() {
  static constexpr Scan kScans[kMaxNibbleBytes] = {&Search::ScanNibbles<1>, &Search::ScanNibbles<2>,
                                                   &Search::ScanNibbles<3>,
                                                   &Search::ScanNibbles<4>};
  if (!__builtin_cpu_supports("avx2")) return;
  const size_t bytes = std::min(table_.shortest(), kMaxNibbleBytes);
  scan_ = kScans[bytes - 1];
  size_t index = 0;
  for (const std::string_view needle : table_.needles()) {
    const uint8_t group = 1 << (index++ % kGroups);
    for (size_t i = 0; i < bytes; i++) {
      const auto byte = static_cast<uint8_t>(needle[i]);
      const bool has_upper = ignored_bits_ != 0 && pj_is_ascii_letter(needle[i]);
      groups_[i][0][byte & 0x0F] |= group;
      groups_[i][1][byte >> 4] |= group;
      if (has_upper) groups_[i][1][(byte ^ PJ_CASE_BIT) >> 4] |= group;
    }
  }
}

#else

void Search::PrepareNibbles() {}

#endif

}  // namespace predjit::needles
