// A column of numbers, dates or versions nearly always keeps to a few pictures, where a text's
// picture is that text with a 0 for each digit. The runtime's parser reads the first text of each
// picture, and says where it found what. The others then need no parsing, whatever their form is.
#pragma once

#include <optional>
#include <string>
#include <unordered_set>
#include <vector>

#include "engine/executor/loops/digit_fields.hpp"
#include "engine/executor/loops/loop_call.hpp"

namespace pj {

// The texts of one picture. A digit may be narrowed to fewer than ten values.
class Picture {
 public:
  static constexpr int blocks = 4;
  static constexpr size_t most_bytes = size_t{blocks} * block_bytes;

  Picture() = default;
  explicit Picture(std::string_view text) : size_(text.size()) {
    spans_.fill(~Block{});
    for (size_t i = 0; i < text.size(); i++)
      pj_is_ascii_digit(text[i]) ? allow(i, '0', '9') : allow(i, text[i], text[i]);
  }

  void allow(size_t place, char low, char high) {
    lows_[place / block_bytes][place % block_bytes] = low;
    spans_[place / block_bytes][place % block_bytes] = high - low;
  }

  [[nodiscard]] PJ_ALWAYS_INLINE bool fits(std::string_view text) const {
    const auto outside = [&](int i) PJ_ALWAYS_INLINE {
      return excess(peek<Block>(std::data(text) + ptrdiff_t{i} * block_bytes) - lows_[i],
                    spans_[i]);
    };
    Block found = outside(0) | outside(1);
    if (text.size() > most_bytes / 2) found |= outside(2) | outside(3);
    return is_zero(found) && text.size() == size_;
  }

  // The same for all texts of a picture. It goes by their size and their first two blocks.
  [[nodiscard]] PJ_ALWAYS_INLINE static uint64_t hash_of(std::string_view text, uint64_t seed) {
    using Words = uint64_t __attribute__((vector_size(block_bytes)));
    constexpr size_t hashed = most_bytes / 2;
    static constexpr auto masks = [] {
      std::array<char, 2 * hashed> bytes{};
      std::fill_n(bytes.begin(), hashed, '\xff');
      return bytes;
    }();
    const char* mask = &masks[hashed - std::min(text.size(), hashed)];
    const auto words_at = [&](int place) PJ_ALWAYS_INLINE {
      // The digits are moved to the top, where they are cut to one value.
      const Block moved = peek<Block>(std::data(text) + place) + uint8_t{0xff - '9'};
      return Words((moved - excess(moved, Block{} + 0xf6)) & peek<Block>(mask + place));
    };
    const Words sum = words_at(0) + (words_at(block_bytes) << 3);
    return (sum[0] + std::rotl(sum[1], 29) + text.size()) * seed;
  }

 private:
  std::array<Block, blocks> lows_{};
  std::array<Block, blocks> spans_{};
  size_t size_ = SIZE_MAX;
};

// How the texts of a picture are read. `Details` is what its words and signs say.
template <typename Details>
struct Layout {
  Picture picture;
  DigitPlaces places{};
  Details details{};
};

template <typename Details>
class LayoutTable final : public Learned {
 public:
  // Its picture may not fit.
  [[nodiscard]] PJ_ALWAYS_INLINE const Layout<Details>* guess(std::string_view text) const {
    return &layouts_[slots_[slot_of(text)]];
  }

  // Offers `learn` some of the rows. True if it has made a new layout of any.
  bool learn_from(const Texts& texts, const RowSet& rows, const auto& learn) {
    constexpr int most_fruitless = 16;
    if (pictures_.size() == most_layouts && ++calls_when_full_ % most_layouts == 0) forget();
    int fruitless = 0;
    int learned = 0;
    rows.for_each([&](int row) {
      const std::string_view text = texts[row];
      if (fruitless == most_fruitless || pictures_.size() == most_layouts) return;
      if (text.size() > Picture::most_bytes || (learned > 0 && guess(text)->picture.fits(text)))
        return;
      std::string picture(text);
      std::ranges::replace_if(picture, pj_is_ascii_digit, '0');
      const std::optional<Layout<Details>> layout =
          known_.contains(picture) ? std::nullopt : learn(text);
      (layout ? learned : fruitless)++;
      if (layout) add(std::move(picture), *layout);
    });
    return learned > 0;
  }

 private:
  static constexpr int slot_bits = 13;
  static constexpr int most_layouts = 512;

  [[nodiscard]] PJ_ALWAYS_INLINE size_t slot_of(std::string_view text) const {
    return Picture::hash_of(text, seed_) >> (64 - slot_bits);
  }

  // False if it has put another out.
  bool place(size_t index) {
    const std::string_view padded = pictures_[index - 1];
    const size_t slot = slot_of(padded.substr(0, padded.size() - Picture::most_bytes));
    return std::exchange(slots_[slot], static_cast<uint16_t>(index)) == 0;
  }

  // Seldom, since a column of very many pictures would fill the table again at once.
  void forget() {
    layouts_.resize(1);
    pictures_.clear();
    known_.clear();
    slots_.fill(0);
  }

  void add(std::string picture, const Layout<Details>& layout) {
    layouts_.push_back(layout);
    known_.insert(picture);
    pictures_.push_back(std::move(picture.append(Picture::most_bytes, ' ')));
    // A few other hashes are tried, until no two pictures want one slot.
    for (bool is_apart = place(pictures_.size()); !is_apart && spare_seeds_ > 0; spare_seeds_--) {
      seed_ *= first_seed;
      slots_.fill(0);
      is_apart = true;
      for (size_t index = 1; index <= pictures_.size(); index++) is_apart &= place(index);
    }
  }

  static constexpr uint64_t first_seed = 0x9e3779b97f4a7c15;

  std::vector<Layout<Details>> layouts_{1};  // the first fits no text
  std::vector<std::string> pictures_;        // of the others, with room for the overread
  std::unordered_set<std::string> known_;
  std::array<uint16_t, size_t{1} << slot_bits> slots_{};
  uint64_t seed_ = first_seed;
  int spare_seeds_ = 64;
  uint32_t calls_when_full_ = 0;
};

// A row's work is one long chain, of which a processor overlaps few. So a few rows go through three
// short passes: finding the layout, gathering the digits, and `finish(row, fields, details)`.
template <bool can_shuffle, typename Details>
PJ_ALWAYS_INLINE inline void read_in_passes(const LayoutTable<Details>& table, const Texts& texts,
                                            std::span<const uint16_t> rows, const auto& finish,
                                            RowSet& left) {
  constexpr size_t at_once = 64;
  struct Item {
    Fields fields;
    const char* start;
    size_t size;
    const Layout<Details>* layout;
  };
  std::array<Item, at_once> items;
  for (size_t first = 0; first < rows.size(); first += at_once) {
    const size_t count = std::min(at_once, rows.size() - first);
    for (size_t i = 0; i < count; i++) {
      const std::string_view text = texts.next(rows[first + i]);
      items[i].start = std::data(text);
      items[i].size = text.size();
      items[i].layout = table.guess(text);
    }
    for (Item& item : std::span(items.data(), count)) {
      if (!item.layout->picture.fits({item.start, item.size}) ||
          !item.layout->places.template read<can_shuffle>(item.start, Details::scales, item.fields))
          [[unlikely]] {
        item.layout = nullptr;
      }
    }
    for (size_t i = 0; i < count; i++) {
      const int row = rows[first + i];
      if (items[i].layout == nullptr || !finish(row, items[i].fields, items[i].layout->details))
          [[unlikely]] {
        left.add(row);
      }
    }
  }
}

// Reads each row by its layout, and learns from those that have none.
template <typename Details>
void read_by_layouts(LoopCall& call, const auto& learn, const auto& finish) {
  auto& table = call.learned<LayoutTable<Details>>();
  const Texts texts = call.texts();
  const auto read = [&](const RowSet& rows) {
    SelectionVector list;
    list.assign(rows);
    RowSet left;
    const auto loop = [&]<bool can_shuffle>() {
      return [&]() PJ_ALWAYS_INLINE {
        read_in_passes<can_shuffle>(table, Texts(texts), std::span(list.rows.data(), list.count),
                                    std::decay_t<decltype(finish)>(finish), left);
      };
    };
#ifdef __x86_64__
    if (call.cpu >= Cpu::Avx2) {
      call_with_avx2(loop.template operator()<true>());
      return left;
    }
#endif
    call_with_baseline(loop.template operator()<baseline_can_shuffle>());
    return left;
  };
  call.left = read(call.rows);
  if (!call.left.empty() && table.learn_from(texts, call.left, learn)) call.left = read(call.left);
}

}  // namespace pj
