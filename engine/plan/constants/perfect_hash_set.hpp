// A perfect hash table of short texts, which vector code probes without a branch.
//
// A key is padded with zeros to `width` bytes. Its hash is NH: add a seed to each 32-bit part, and
// multiply the parts in pairs. The products' high halves add up to one sum, which picks a pilot,
// and their low halves and the size to another, which with that pilot picks the slot. Pilots are
// searched so that no two keys share a slot.
#pragma once

#include <algorithm>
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

  PerfectHashSet(const PerfectHashSet&) = delete;
  PerfectHashSet& operator=(const PerfectHashSet&) = delete;

  [[nodiscard]] size_t bytes() const { return keys_.size() + sizes_.size() + 4 * pilots_.size(); }

  // Each variant has a kernel of its own.
  struct Variant {
    unsigned width = 16;
    bool ignore_case = false;
    bool has_non_ascii_keys = false;
    bool has_long_keys = false;  // beyond `widest`: they are not in the table

    static constexpr unsigned count = 4 * 4;

    static Variant numbered(unsigned number) {
      return {std::min(widest, 16U << (number >> 2)), (number & 1) != 0, (number & 2) != 0,
              number >> 2 == 3};
    }
    [[nodiscard]] unsigned number() const {
      return (has_long_keys ? 3 : width / 32) << 2 | (ignore_case ? 1 : 0) |
             (has_non_ascii_keys ? 2 : 0);
    }
  };

  // What a kernel is given. It finds each member by its offsetof.
  struct Probe {
    std::array<uint32_t, widest / 4> seeds{};  // repeated for each `width` bytes
    uint32_t pilot_shift = 0;
    uint32_t slot_shift = 0;
    const uint32_t* pilots = nullptr;
    const char* keys = nullptr;
    const uint8_t* sizes = nullptr;
  };

  Variant variant;
  Probe probe;

 private:
  struct Hash {
    uint32_t low = 0;
    uint32_t high = 0;
  };

  [[nodiscard]] Hash hash(const std::string& text) const;
  bool place(const std::vector<std::string>& texts);

  std::vector<uint32_t> pilots_;
  std::vector<char> keys_;
  std::vector<uint8_t> sizes_;
};

}  // namespace pj
