#include "engine/plan/constants/perfect_hash_set.hpp"

#include <algorithm>
#include <atomic>
#include <bit>
#include <cstring>
#include <numeric>
#include <random>

#include "engine/base/case_folding.hpp"

namespace pj {
namespace {

uint32_t scrambled(uint64_t number) {
  constexpr uint64_t multiplier = 0x9e3779b97f4a7c15;
  for (int round = 0; round < 3; round++) number = (number ^ number >> 32) * multiplier;
  return number >> 32;
}

}  // namespace

PerfectHashSet::PerfectHashSet(std::vector<std::string> texts, bool ignore_case)
    : variant{.ignore_case = ignore_case} {
  for (std::string& text : texts) {
    if (ignore_case) text = folded(text);
    variant.has_non_ascii_keys |=
        std::ranges::any_of(text, [](char byte) { return (byte & 0x80) != 0; });
    variant.width = std::clamp<size_t>(std::bit_ceil(text.size()), variant.width, widest);
  }
  variant.has_long_keys =
      std::erase_if(texts, [](const auto& text) { return text.size() > widest; }) != 0;
  std::ranges::sort(texts);
  texts.erase(std::unique(texts.begin(), texts.end()), texts.end());

  // At most four slots in five are taken, and a pilot serves one or two keys on average.
  probe.slot_shift = 32 - std::bit_width(texts.size() + texts.size() / 4 + 1);
  probe.pilot_shift = 32 - std::bit_width(texts.size() / 2 + 1);
  // The seeds are unpredictable so that no set of keys can be chosen to fail again and again.
  static const uint64_t secret = std::random_device{}();
  static std::atomic<uint64_t> serial;
  do {
    const size_t count = variant.width / 4;
    for (size_t i = 0; i < probe.seeds.size(); i++)
      probe.seeds[i] = i < count ? scrambled(secret + serial++) : probe.seeds[i - count];
  } while (!place(texts));
  probe.pilots = pilots_.data();
  probe.keys = keys_.data();
  probe.sizes = sizes_.data();
}

PerfectHashSet::Hash PerfectHashSet::hash(const std::string& text) const {
  std::array<uint32_t, widest / 4> parts{};
  std::memcpy(parts.data(), text.data(), text.size());
  Hash sums{.low = static_cast<uint32_t>(text.size())};
  for (unsigned i = 0; i < variant.width / 4; i += 2) {
    const uint64_t product =
        uint64_t{parts[i] + probe.seeds[i]} * (parts[i + 1] + probe.seeds[i + 1]);
    sums.low += static_cast<uint32_t>(product);
    sums.high += static_cast<uint32_t>(product >> 32);
  }
  // The low halves depend on few of a part's bits, so each sum takes in the other.
  sums.high = (sums.high + sums.low) * mixer;
  sums.low += sums.high >> 16 | sums.high << 16;
  return sums;
}

bool PerfectHashSet::place(const std::vector<std::string>& texts) {
  constexpr uint32_t most_tries = 4096;
  struct Key {
    uint32_t hash;
    const std::string* text;
  };
  std::vector<std::vector<Key>> buckets(size_t{1} << (32 - probe.pilot_shift));
  for (const std::string& text : texts) {
    const Hash sums = hash(text);
    buckets[sums.high >> (probe.pilot_shift)].push_back({sums.low, &text});
  }
  std::vector<size_t> fullest_first(buckets.size());
  std::iota(fullest_first.begin(), fullest_first.end(), 0);
  std::ranges::sort(fullest_first, std::greater(), [&](size_t i) { return buckets[i].size(); });

  pilots_.assign(buckets.size(), 1);
  sizes_.assign(size_t{1} << (32 - probe.slot_shift), no_key);
  keys_.assign(sizes_.size() * variant.width, 0);
  for (const size_t index : fullest_first) {
    const std::vector<Key>& bucket = buckets[index];
    const auto slot_of = [&](size_t i) {
      return bucket[i].hash * pilots_[index] >> (probe.slot_shift);
    };
    size_t placed = 0;
    for (uint32_t tries = 1; placed < bucket.size(); tries++) {
      if (tries > most_tries) return false;
      while (placed > 0) sizes_[slot_of(--placed)] = no_key;
      pilots_[index] = tries * mixer | 1;
      for (; placed < bucket.size() && sizes_[slot_of(placed)] == no_key; placed++) {
        sizes_[slot_of(placed)] = static_cast<uint8_t>(bucket[placed].text->size());
      }
    }
    for (size_t i = 0; i < bucket.size(); i++) {
      std::ranges::copy(*bucket[i].text, &keys_[slot_of(i) * variant.width]);
    }
  }
  return true;
}

}  // namespace pj
