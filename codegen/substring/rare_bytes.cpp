#include "codegen/substring/rare_bytes.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <numeric>

namespace pj {
namespace {

// In cycles for a window of 64 positions.
constexpr double rare_byte_cost = 2;
constexpr double candidate_cost = 16;
constexpr double window_positions = 64;
// Neighbouring bytes of a word occur together far more often than chance has it.
constexpr double neighbour_factor = 4;
constexpr size_t most_rare_bytes = 3;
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
  double total = 0;
  for (int byte = 0; byte < 256; byte++) {
    if ((byte & test.mask) == test.value) total += frequency(static_cast<uint8_t>(byte));
  }
  return total;
}

RareBytes rare_bytes_at(const Needle& needle, std::vector<size_t> offsets) {
  std::ranges::sort(offsets);
  RareBytes rare_bytes;
  for (const size_t offset : offsets) rare_bytes.together.push_back({offset, needle.bytes[offset]});
  for (const Needle::Character& character : needle.characters) {
    if (character.offset > offsets.back()) break;
    if (character.has_longer() && character.offset + character.size > offsets.front()) {
      rare_bytes.longer.push_back({character.offset, character.longer_first});
    }
  }
  return rare_bytes;
}

}  // namespace

RareBytes choose_rare_bytes(const Needle& needle) {
  std::vector<double> frequencies(std::min(needle.bytes.size(), Needle::longest));
  for (size_t i = 0; i < frequencies.size(); i++) frequencies[i] = frequency(needle.bytes[i]);
  std::vector<size_t> rarest(frequencies.size());
  std::iota(rarest.begin(), rarest.end(), 0);
  std::ranges::stable_sort(rarest, {}, [&](size_t i) { return frequencies[i]; });
  rarest.resize(std::min(rarest.size(), rarest_tried));

  RareBytes best;
  double least_cost = 0;
  for (unsigned subset = 1; subset < 1U << rarest.size(); subset++) {
    const auto size = static_cast<size_t>(std::popcount(subset));
    // The frequencies are only guesses, so one byte is never trusted to be rare.
    if (size > most_rare_bytes || (size == 1 && rarest.size() > 1)) continue;
    std::vector<size_t> offsets;
    for (size_t i = 0; i < rarest.size(); i++) {
      if ((subset >> i & 1) != 0) offsets.push_back(rarest[i]);
    }
    RareBytes rare_bytes = rare_bytes_at(needle, offsets);
    double rate = 1;
    for (size_t i = 0; i < size; i++) {
      const size_t offset = rare_bytes.together[i].offset;
      const bool is_neighbour = i > 0 && rare_bytes.together[i - 1].offset + 1 == offset;
      rate *= std::min(1.0, frequencies[offset] * (is_neighbour ? neighbour_factor : 1));
    }
    const double cost = rare_byte_cost * static_cast<double>(size + rare_bytes.longer.size()) +
                        candidate_cost * window_positions * rate;
    if (best.together.empty() || cost < least_cost) {
      best = std::move(rare_bytes);
      least_cost = cost;
    }
  }
  return best;
}

}  // namespace pj
