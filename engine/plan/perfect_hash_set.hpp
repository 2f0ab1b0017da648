// A perfect hash table of short texts, which vector code probes without a branch.
//
// A key is padded with zeros to `width` bytes. Its hash is NH: add a seed to each 32-bit part, and
// multiply the parts in pairs. The products' high halves add up to one sum, which picks a pilot,
// and their low halves and the size to another, which with that pilot picks the slot. Pilots are
// searched so that no two keys share a slot.
#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <vector>

namespace pj {

struct PerfectHashSet {
  static constexpr unsigned widest = 64;
  static constexpr uint32_t mixer = 0x9e3779b1;
  static constexpr uint8_t no_key = 255;

  // With `ignore_case` the keys are folded here, and a probe folds its ASCII letters.
  PerfectHashSet(std::vector<std::string> texts, bool ignore_case);

  [[nodiscard]] size_t bytes() const { return keys.size() + sizes.size() + 4 * pilots.size(); }

  bool ignore_case;
  bool has_long_keys = false;  // beyond `widest`: they are not in the table
  bool has_non_ascii_keys = false;
  unsigned width = 16;
  unsigned pilot_bits = 1;
  unsigned slot_bits = 1;
  std::array<uint32_t, widest / 4> seeds{};
  std::vector<uint32_t> pilots;
  std::vector<char> keys;
  std::vector<uint8_t> sizes;

 private:
  struct Hash {
    uint32_t low = 0;
    uint32_t high = 0;
  };

  [[nodiscard]] Hash hash(const std::string& text) const;
  bool place(const std::vector<std::string>& texts);
};

}  // namespace pj
