// Each character of the literal gets a random weight, and each ? the weight 0. Where the literal
// fits, the weighted sum of the text equals the literal's own; elsewhere it does so once in 2^31
// places, so a hit is verified. The sums for a window of places are one convolution, which a
// Fourier transform modulo a prime computes exactly.
#include "engine/matchers/regex/gapped_search.h"

#include <algorithm>
#include <bit>
#include <random>
#include <span>
#include <vector>

#include "runtime/core/context.h"
#include "runtime/text/unicode.h"

namespace {

using Numbers = std::vector<uint32_t>;

constexpr uint32_t longest_transform = uint32_t{1} << 27;
constexpr uint32_t prime = 15 * longest_transform + 1;
constexpr uint32_t primitive_root = 31;

uint32_t reduced(uint32_t value) { return std::min(value, value - prime); }
uint32_t times(uint64_t a, uint64_t b) { return a * b % prime; }

uint32_t power(uint32_t base, uint32_t exponent) {
  uint32_t result = 1;
  for (; exponent != 0; exponent /= 2, base = times(base, base)) {
    if (exponent % 2 != 0) result = times(result, base);
  }
  return result;
}

// `forward` leaves its values in bit-reversed order, which is what `backward` takes. One after the
// other multiplies by the size, and moves the value at i to -i modulo the size.
class Transform {
 public:
  explicit Transform(size_t size) : roots_(size) {
    for (size_t half = 1; half < size; half *= 2) {
      const uint32_t root = power(primitive_root, (prime - 1) / (2 * half));
      roots_[half] = 1;
      for (size_t i = half + 1; i < 2 * half; i++) roots_[i] = times(roots_[i - 1], root);
    }
  }

  void forward(Numbers& values) const {
    for (size_t half = values.size() / 2; half >= 1; half /= 2) {
      for_pairs(values, half, [](uint32_t& low, uint32_t& high, uint32_t root) {
        const uint32_t difference = low + prime - high;
        low = reduced(low + high);
        high = times(difference, root);
      });
    }
  }

  void backward(Numbers& values) const {
    for (size_t half = 1; half < values.size(); half *= 2) {
      for_pairs(values, half, [](uint32_t& low, uint32_t& high, uint32_t root) {
        const uint32_t turned = times(high, root);
        high = reduced(low + prime - turned);
        low = reduced(low + turned);
      });
    }
  }

 private:
  void for_pairs(Numbers& values, size_t half, auto butterfly) const {
    for (size_t block = 0; block < values.size(); block += 2 * half) {
      for (size_t i = 0; i < half; i++) {
        butterfly(values[block + i], values[block + half + i], roots_[half + i]);
      }
    }
  }

  Numbers roots_;
};

// Appends up to `count` characters, and returns where they end.
const char* decode(const char* at, const char* end, size_t count, Numbers& characters) {
  for (; count > 0 && at != end; count--) characters.push_back(pj_decode(&at, end));
  return at;
}

const char* skip(const char* at, const char* end, size_t count) {
  while (count-- > 0) pj_decode(&at, end);
  return at;
}

bool fits(const Numbers& wanted, std::span<const uint32_t> characters) {
  return std::equal(wanted.begin(), wanted.end(), characters.begin(),
                    [](uint32_t want, uint32_t have) { return want == have || want == '?'; });
}

}  // namespace

const char* pj_end_of_gapped(pj_text text, pj_text literal) {
  Numbers wanted;
  decode(literal.data, literal.data + literal.size, SIZE_MAX, wanted);
  const size_t size = std::bit_ceil(2 * wanted.size());
  if (size > longest_transform) pj_out_of_memory();

  // Unpredictable, or a text could be made of false hits.
  std::mt19937_64 random(std::random_device{}());
  Numbers weights(size);
  uint32_t target = 0;
  for (size_t i = 0; i < wanted.size(); i++) {
    const uint32_t weight = wanted[i] == '?' ? 0 : random() % prime;
    weights[(size - i) % size] = weight;
    target = reduced(target + times(weight, wanted[i]));
  }
  target = times(target, size);
  const Transform transform(size);
  transform.forward(weights);

  const char* end = text.data + text.size;
  Numbers window;
  Numbers sums;
  for (const char* at = text.data;; window.clear()) {
    decode(at, end, size, window);
    if (window.size() < wanted.size()) return nullptr;
    sums = window;
    sums.resize(size);
    transform.forward(sums);
    std::ranges::transform(sums, weights, sums.begin(), times);
    transform.backward(sums);
    const size_t places = window.size() - wanted.size() + 1;
    for (size_t place = 0; place < places; place++) {
      if (sums[(size - place) % size] == target && fits(wanted, std::span(window).subspan(place))) {
        return skip(at, end, place + wanted.size());
      }
    }
    at = skip(at, end, places);
  }
}
