// The two filters that search.hpp describes.
#include "engine/matchers/literals/search.hpp"

#include <bitset>

#ifdef __x86_64__
#include <immintrin.h>
#endif

#include "runtime/core/fork_delay.h"

namespace pj::literals {
namespace {

constexpr size_t places_per_block = 64;
constexpr size_t bytes_fetched_ahead = 4096;
constexpr size_t compared_words_per_byte = 16;
constexpr size_t slots_per_gram = 128;
constexpr int min_slot_bits = 12;
constexpr int max_slot_bits = 18;  // so that the marks stay in a level 2 cache
constexpr size_t group_count = 8;
constexpr size_t needles_per_bank = 2 * group_count;  // more would let too many places pass

// A longer stride leaves shorter grams, which pass by chance more often.
size_t stride_for(size_t shortest) {
  return shortest >= 13 ? 8 : shortest >= 8 ? 4 : shortest >= 5 ? 2 : 1;
}

#ifdef __x86_64__
// The last of the offsets at which `width` bytes tell the most needles apart. What they all share
// is likely to be common in the text too.
size_t most_telling_offset(std::span<const std::string_view> needles, size_t shortest,
                           size_t width) {
  constexpr size_t furthest = 64;
  size_t best = 0;
  size_t most = 0;
  for (size_t offset = 0; offset <= std::min(shortest - width, furthest); offset++) {
    size_t distinct = 0;
    for (size_t place = offset; place < offset + width; place++) {
      std::bitset<256> seen;
      for (const std::string_view needle : needles) seen.set(static_cast<uint8_t>(needle[place]));
      distinct += seen.count();
    }
    if (distinct >= most) best = offset;
    most = std::max(most, distinct);
  }
  return best;
}
#endif

}  // namespace

Search::Search(std::span<const std::string_view> needles, bool any_case, Cpu cpu)
    : table_(needles, any_case), ignored_bits_(any_case ? PJ_EACH_BYTE(PJ_CASE_BIT) : 0) {
  prepare_grams();
  scan_ = scan_grams_;
  if (cpu >= Cpu::Avx2 && table_.needles().size() <= few_needles) prepare_nibbles(cpu);
}

size_t Search::bytes() const {
  size_t states = 1;
  for (const std::string_view needle : table_.needles()) states += needle.size();
  return sizeof *this + table_.bytes() + marks_.size() + banks_.size() * sizeof(Bank) +
         states * Automaton::bytes_per_state;
}

Search::Verdict Search::test_places(std::string_view text, size_t base, uint64_t marks,
                                    size_t& words) const {
  for (; marks != 0; marks &= marks - 1) {
    const size_t place = base + std::countr_zero(marks);
    if (table_.matches({text.data() + place, text.size() - place}, words)) return Verdict::Match;
    if (words > text.size() * compared_words_per_byte) [[unlikely]] {
      {
        const ForkDelay delay;
        const std::lock_guard lock(mutex_);
        if (!automaton_) automaton_ = std::make_unique<Automaton>(table_.needles(), ignored_bits_);
      }
      return automaton_->matches(text) ? Verdict::Match : Verdict::NoMatch;
    }
  }
  return Verdict::Undecided;
}

bool Search::find_in_rows(const char* bytes, const int32_t* offsets, uint64_t* found,
                          size_t count) const {
  constexpr size_t blocks_at_once = 64;
  const size_t end = offsets[count];
  size_t row = 0;
  size_t words = 0;
  for (size_t first = offsets[0]; first + nibble_offset_ < end;
       first += blocks_at_once * places_per_block) {
    uint64_t marks[blocks_at_once];
    const size_t blocks =
        std::min(blocks_at_once, (end - first - nibble_offset_ - 1) / places_per_block + 1);
    (this->*mark_)(bytes + first + nibble_offset_, blocks, marks);
    uint64_t marked = 0;
    for (size_t block = 0; block < blocks; block++) marked |= uint64_t{marks[block] != 0} << block;
    for (; marked != 0; marked &= marked - 1) {
      const size_t block = std::countr_zero(marked);
      for (uint64_t left = marks[block]; left != 0; left &= left - 1) {
        const size_t place = first + block * places_per_block + std::countr_zero(left);
        if (place >= end) return true;
        while (static_cast<size_t>(offsets[row + 1]) <= place) row++;
        if ((found[row / 64] >> row % 64 & 1) != 0) continue;
        found[row / 64] |=
            uint64_t{table_.matches({bytes + place, offsets[row + 1] - place}, words)} << row % 64;
        if (words > (end - offsets[0]) * compared_words_per_byte) return false;
      }
    }
  }
  return true;
}

template <size_t stride>
void Search::mark_grams(const char* text, size_t count, uint64_t* marks) const {
  const uint8_t* marks_of = marks_.data();
  for (size_t block = 0; block < count; block++, text += places_per_block) {
    __builtin_prefetch(text + bytes_fetched_ahead);
    uint64_t passed = 0;
#pragma GCC unroll 16
    for (size_t at = places_per_block; at > 0; at -= stride) {
      passed = (passed << stride) + marks_of[slot_of(pj_load_word(text + at - 1))];
    }
    marks[block] = passed;
  }
}

void Search::prepare_grams() {
  static constexpr Scan scans[] = {&Search::scan_grams<1>, &Search::scan_grams<2>,
                                   &Search::scan_grams<4>, &Search::scan_grams<8>};
  static constexpr Mark marks[] = {&Search::mark_grams<1>, &Search::mark_grams<2>,
                                   &Search::mark_grams<4>, &Search::mark_grams<8>};
  const size_t stride = stride_for(table_.shortest());
  mark_ = marks[std::countr_zero(stride)];
  scan_grams_ = scans[std::countr_zero(stride)];
  gram_bytes_ = std::min<size_t>(table_.shortest() - stride + 1, PJ_WORD_BYTES);
  gram_multiplier_ = hash_multiplier << (8 * (PJ_WORD_BYTES - gram_bytes_));
  const size_t slots = table_.needles().size() * stride * slots_per_gram;
  const int slot_bits = std::clamp<int>(std::bit_width(slots), min_slot_bits, max_slot_bits);
  shift_ = 64 - slot_bits;
  marks_.resize(size_t{1} << slot_bits);
  for (const std::string_view needle : table_.needles()) {
    for (size_t i = 0; i < stride; i++) {
      marks_[slot_of(pj_load_short_word(needle.data() + stride - 1 - i, gram_bytes_))] |= 1 << i;
    }
  }
}

template <size_t stride>
bool Search::scan_grams(std::string_view text) const {
  if (text.size() < table_.shortest()) return false;
  const size_t places = text.size() - table_.shortest() + 1;
  const size_t last_offset = text.size() - std::min<size_t>(text.size(), PJ_WORD_BYTES);
  const uint64_t last_word = pj_load_short_word(&text[last_offset], text.size() - last_offset);
  const uint8_t* marks_of = marks_.data();
  size_t words = 0;
  for (size_t base = 0; base < places; base += places_per_block) {
    // Backwards, so that each gram's marks are shifted up to the places that it speaks for.
    const size_t first = base + stride - 1;
    size_t grams = (std::min(places - base, places_per_block) + stride - 1) / stride;
    uint64_t marks = 0;
    for (size_t at; grams > 0 && (at = first + (grams - 1) * stride) >= last_offset; grams--) {
      marks = (marks << stride) + marks_of[slot_of(last_word >> (8 * (at - last_offset)))];
    }
#pragma GCC unroll 4
    for (; grams > 0; grams--) {
      const uint64_t word = pj_load_word(text.data() + first + (grams - 1) * stride);
      marks = (marks << stride) + marks_of[slot_of(word)];
    }
    if (marks == 0) continue;
    const Verdict verdict = test_places(text, base, marks, words);
    if (verdict != Verdict::Undecided) return verdict == Verdict::Match;
  }
  return false;
}

#ifdef __x86_64__

namespace {

const __m128i* vector_at(const void* data) { return static_cast<const __m128i*>(data); }

// A bit for each of 32 places that passes. `bytes[i]` has the byte at offset i from each.
template <size_t width>
[[gnu::target("avx2"), gnu::always_inline]] inline uint32_t pass_nibbles(
    std::span<const Bank> banks, const __m256i (&bytes)[width]) {
  const __m256i nibble = _mm256_set1_epi8(0x0F);
  __m256i any_group{};
  for (const Bank& bank : banks) {
    __m256i groups = _mm256_set1_epi8(-1);
#pragma GCC unroll 8
    for (size_t i = 0; i < 2 * width; i++) {
      const __m128i by_nibble = _mm_loadu_si128(vector_at(bank.groups[i / 2][i % 2]));
      const __m256i nibbles =
          (i % 2 == 0 ? bytes[i / 2] : _mm256_srli_epi16(bytes[i / 2], 4)) & nibble;
      groups &= _mm256_shuffle_epi8(_mm256_broadcastsi128_si256(by_nibble), nibbles);
    }
    any_group |= groups;
  }
  return ~_mm256_movemask_epi8(_mm256_cmpeq_epi8(any_group, __m256i{}));
}

}  // namespace

template <size_t width>
[[gnu::target("avx2")]] void Search::mark_nibbles(const char* text, size_t count,
                                                  uint64_t* marks) const {
  std::fill_n(marks, count, 0);
  for (const Bank& stored : banks_) {
    const Bank bank = stored;  // so that its tables can stay in registers
    for (size_t block = 0; block < count; block++) {
      const char* start = text + block * places_per_block;
      __builtin_prefetch(start + bytes_fetched_ahead);
#pragma GCC unroll 2
      for (size_t at = 0; at < places_per_block; at += sizeof(__m256i)) {
        __m256i bytes[width];
#pragma GCC unroll 4
        for (size_t i = 0; i < width; i++)
          bytes[i] = _mm256_loadu_si256(reinterpret_cast<const __m256i*>(start + at + i));
        marks[block] |= uint64_t{pass_nibbles({&bank, 1}, bytes)} << at;
      }
    }
  }
}

template <size_t width>
[[gnu::target("avx512bw")]] void Search::mark_nibbles_wide(const char* text, size_t count,
                                                           uint64_t* marks) const {
  const __m512i nibble = _mm512_set1_epi8(0x0F);
  std::fill_n(marks, count, 0);
  for (const Bank& bank : banks_) {
    __m512i tables[2 * width];
#pragma GCC unroll 8
    for (size_t i = 0; i < 2 * width; i++) {
      tables[i] = _mm512_maskz_broadcast_i32x4(
          UINT16_MAX, _mm_loadu_si128(vector_at(bank.groups[i / 2][i % 2])));
    }
    for (size_t block = 0; block < count; block++) {
      const char* start = text + block * places_per_block;
      __builtin_prefetch(start + bytes_fetched_ahead);
      __m512i groups = _mm512_set1_epi8(-1);
#pragma GCC unroll 4
      for (size_t i = 0; i < width; i++) {
        const __m512i bytes = _mm512_loadu_si512(start + i);
        groups &= _mm512_shuffle_epi8(tables[2 * i], bytes & nibble) &
                  _mm512_shuffle_epi8(tables[2 * i + 1], _mm512_srli_epi16(bytes, 4) & nibble);
      }
      marks[block] |= _mm512_test_epi8_mask(groups, groups);
    }
  }
}

template <size_t width>
[[gnu::target("avx2")]] bool Search::scan_nibbles(std::string_view text) const {
  constexpr size_t half = PJ_VECTOR_BYTES;
  if (text.size() < nibble_offset_ + half + width - 1) return (this->*scan_grams_)(text);
  const size_t places = text.size() - nibble_offset_ - width + 1;
  const char* const start = text.data() + nibble_offset_;
  size_t words = 0;
  for (size_t next = 0; next < places; next += 2 * half) {
    // At the end of the text, the two halves step back and may overlap.
    const size_t low = std::min(next, places - half);
    const size_t high = std::min(next + half, places - half);
    __m256i bytes[width];
#pragma GCC unroll 4
    for (size_t i = 0; i < width; i++) {
      bytes[i] = _mm256_loadu2_m128i(vector_at(start + high + i), vector_at(start + low + i));
    }
    const uint32_t passed = pass_nibbles(banks_, bytes);
    if (passed == 0) continue;
    const uint32_t marks = static_cast<uint16_t>(passed) | (passed >> half) << (high - low);
    const Verdict verdict = test_places(text, low, marks, words);
    if (verdict != Verdict::Undecided) return verdict == Verdict::Match;
  }
  return false;
}

void Search::prepare_nibbles(Cpu cpu) {
  static constexpr Scan scans[max_nibble_bytes] = {
      &Search::scan_nibbles<1>, &Search::scan_nibbles<2>, &Search::scan_nibbles<3>,
      &Search::scan_nibbles<4>};
  static constexpr Mark marks[max_nibble_bytes] = {
      &Search::mark_nibbles<1>, &Search::mark_nibbles<2>, &Search::mark_nibbles<3>,
      &Search::mark_nibbles<4>};
  static constexpr Mark wide_marks[max_nibble_bytes] = {
      &Search::mark_nibbles_wide<1>, &Search::mark_nibbles_wide<2>, &Search::mark_nibbles_wide<3>,
      &Search::mark_nibbles_wide<4>};
  // Where each needle has a group to itself, a byte fewer lets few enough places pass.
  const size_t bytes = std::min(
      table_.shortest(), max_nibble_bytes - (table_.needles().size() <= group_count ? 1 : 0));
  nibble_offset_ = most_telling_offset(table_.needles(), table_.shortest(), bytes);
  scan_ = scans[bytes - 1];
  mark_ = (cpu >= Cpu::Avx512 ? wide_marks : marks)[bytes - 1];
  banks_.resize((table_.needles().size() + needles_per_bank - 1) / needles_per_bank);
  size_t index = 0;
  for (const std::string_view needle : table_.needles()) {
    auto& groups = banks_[index % banks_.size()].groups;
    const uint8_t group = 1 << (index++ / banks_.size() % group_count);
    for (size_t i = 0; i < bytes; i++) {
      const auto byte = static_cast<uint8_t>(needle[nibble_offset_ + i]);
      const bool has_upper = ignored_bits_ != 0 && pj_is_ascii_letter(static_cast<char>(byte));
      groups[i][0][byte & 0x0F] |= group;
      groups[i][1][byte >> 4] |= group;
      if (has_upper) groups[i][1][(byte ^ PJ_CASE_BIT) >> 4] |= group;
    }
  }
}

#else

void Search::prepare_nibbles(Cpu /*cpu*/) {}

#endif

}  // namespace pj::literals
