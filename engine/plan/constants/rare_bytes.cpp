#include "engine/plan/constants/rare_bytes.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <utility>

namespace pj {
namespace {

// In cycles for a window of 64 positions.
constexpr double rare_byte_cost = 2;
constexpr double candidate_cost = 16;
constexpr double window_positions = 64;
// Neighbouring bytes of a word occur together far more often than chance has it.
constexpr double neighbour_factor = 4;
constexpr size_t rarest_tried = 8;

// A guess at how much of ordinary text, paths and logs each byte makes up.
double frequency(uint8_t byte) {
  constexpr std::array<double, 26> letters_per_thousand{60, 13, 28, 30, 85, 14, 17, 28,  55,
                                                        3,  9,  36, 25, 50, 60, 21, 1.5, 48,
                                                        50, 62, 22, 8,  15, 5,  12, 3};
  if (byte >= 'a' && byte <= 'z') return letters_per_thousand[byte - 'a'] / 1000;
  if (byte >= 'A' && byte <= 'Z') return 0.002 + letters_per_thousand[byte - 'A'] / 10000;
  if (byte >= '0' && byte <= '9') return 0.025;
  if (byte == ' ') return 0.1;
  if (byte == '/' || byte == '.') return 0.05;
  if (std::string_view("-_,:;()=\"").find(static_cast<char>(byte)) != std::string_view::npos)
    return 0.015;
  // Who looks for a script's letter has text in that script, where its first byte is everywhere.
  if (byte >= 0xc0) return 0.3;
  return byte >= 0x80 ? 0.02 : 0.003;
}

double frequency(ByteTest test) {
  const unsigned free_bits = ~test.mask & 0xff;
  double total = frequency(test.value);
  for (unsigned bits = free_bits; bits != 0; bits = (bits - 1) & free_bits)
    total += frequency(static_cast<uint8_t>(test.value | bits));
  return total;
}

// How many characters could shift the byte at `last` against that at `first`.
size_t count_longer(const Needle& needle, size_t first, size_t last, std::vector<RareByte>* marks) {
  size_t count = 0;
  for (const Needle::Character& character : needle.characters) {
    if (character.offset > last) break;
    if (!character.has_longer() || character.offset + character.size <= first) continue;
    count++;
    if (marks != nullptr) marks->push_back({character.offset, character.longer_first});
  }
  return count;
}

}  // namespace

RareBytes choose_rare_bytes(const Needle& needle) {
  std::vector<double> frequencies(std::min(needle.bytes.size(), Needle::longest));
  for (size_t i = 0; i < frequencies.size(); i++) frequencies[i] = frequency(needle.bytes[i]);
  std::vector<size_t> rarest(frequencies.size());
  std::iota(rarest.begin(), rarest.end(), 0);
  std::ranges::stable_sort(rarest, {}, [&](size_t i) { return frequencies[i]; });
  rarest.resize(std::min(rarest.size(), rarest_tried));

  std::ranges::sort(rarest);

  std::vector<size_t> best;
  double least_cost = HUGE_VAL;
  const auto consider = [&](std::initializer_list<size_t> offsets) {
    double rate = 1;
    size_t previous = SIZE_MAX - 1;
    for (const size_t offset : offsets) {
      const bool is_neighbour = std::exchange(previous, offset) + 1 == offset;
      rate *= std::min(1.0, frequencies[offset] * (is_neighbour ? neighbour_factor : 1));
    }
    double cost = rare_byte_cost * static_cast<double>(offsets.size()) +
                  candidate_cost * window_positions * rate;
    if (cost >= least_cost) return;
    const size_t longer = count_longer(needle, *offsets.begin(), previous, nullptr);
    cost += rare_byte_cost * static_cast<double>(longer);
    if (cost >= least_cost || longer > RareBytes::most_longer) return;
    best = offsets;
    least_cost = cost;
  };
  // The frequencies are only guesses, so one byte is trusted to be rare only for want of more.
  for (size_t i = 0; i < rarest.size(); i++) {
    for (size_t j = i + 1; j < rarest.size(); j++) {
      consider({rarest[i], rarest[j]});
      for (size_t k = j + 1; k < rarest.size(); k++) consider({rarest[i], rarest[j], rarest[k]});
    }
  }
  if (best.empty()) best = {std::ranges::min(rarest, {}, [&](size_t i) { return frequencies[i]; })};

  RareBytes rare_bytes;
  for (const size_t offset : best) rare_bytes.together.push_back({offset, needle.bytes[offset]});
  count_longer(needle, best.front(), best.back(), &rare_bytes.longer);
  return rare_bytes;
}

}  // namespace pj
