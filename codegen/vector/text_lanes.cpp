// Gathering is done by hand: 16 bytes are loaded for each row and transposed with shuffles that
// stay within 128 bits. That beats the gather instructions, and gives two or four pieces at once.
#include "codegen/vector/vector_value.hpp"

namespace pj {

Val interleave(Val first, Val second, unsigned bits, bool high) {
  first = first.as(integer_of(bits));
  second = second.as(integer_of(bits));
  const int count = static_cast<int>(first.type().lanes);
  const int in_a_block = static_cast<int>(128 / bits);
  std::vector<int> lanes;
  for (int block = 0; block < count; block += in_a_block) {
    for (int i = 0; i < in_a_block / 2; i++) {
      const int lane = block + i + (high ? in_a_block / 2 : 0);
      lanes.insert(lanes.end(), {lane, count + lane});
    }
  }
  return rearrange(first, second, lanes);
}

TextLanes::TextLanes(const TextRows& rows, unsigned count, Overread& overread)
    : rows_(rows),
      sizes_(rows.sizes(count)),
      count_(count),
      depth_(sizes_.emitter().depth()),
      overread_(overread) {}

TextLanes::TextLanes(Val views, unsigned count, Overread& overread)
    : is_in_place_(true), count_(count), depth_(views.emitter().depth()), overread_(overread) {
  constexpr int words_in_a_view = sizeof(pj_view) / sizeof(int32_t);
  const Val all = views.read(i32.times(words_in_a_view * count));
  std::vector<Val> words;
  for (int word = 0; word < words_in_a_view; word++) {
    std::vector<int> lanes(count);
    for (int row = 0; row < static_cast<int>(count); row++)
      lanes[row] = row * words_in_a_view + word;
    words.push_back(rearrange(all, all, lanes));
  }
  sizes_ = words[0];
  blocks_[{32, 0}] = {words[1], words[2], words[3], sizes_.like(int64_t{0})};
}

TextLanes::TextLanes(Val start, Val size, unsigned count, Overread& overread)
    : only_start_(start),
      only_size_(size),
      sizes_(splat(size.to(i32), count)),
      count_(count),
      depth_(start.emitter().depth()),
      overread_(overread) {}

Val TextLanes::start(unsigned row) const {
  return only_start_ ? only_start_ : rows_.from(row).start();
}

Val TextLanes::size(unsigned row) const { return only_size_ ? only_size_ : rows_.from(row).size(); }

void TextLanes::will_read_past_end(int bytes) {
  overread_.after = std::max(overread_.after, bytes);
}

std::vector<Val> TextLanes::gather(unsigned bits, int block) {
  will_read_past_end((block + 1) * block_bytes);
  overread_.before = std::max(overread_.before, -block * block_bytes);
  const unsigned pieces = 128 / bits;
  std::vector<Val> vectors;
  if (only_start_) {
    const Val origin = (block < 0 ? only_start_ + only_size_ : only_start_) + block * block_bytes;
    for (unsigned i = 0; i < pieces; i++)
      vectors.push_back(splat((origin + i * bits / 8).read(integer_of(bits)), count_));
    return vectors;
  }
  // Vector k has the rows k, k + pieces, ... in its blocks.
  for (unsigned first = 0; first < pieces; first++) {
    std::vector<Val> rows;
    for (unsigned row = first; row < count_; row += pieces) {
      const Val origin = block < 0 ? rows_.from(row).end() : start(row);
      rows.push_back((origin + block * block_bytes).read(integer_of(bits).times(pieces)));
    }
    vectors.push_back(concatenate(rows));
  }
  std::vector<Val> transposed;
  for (const bool high : {false, true}) {
    const Val front = interleave(vectors[0], vectors[1], bits, high);
    if (bits == 64) {
      transposed.push_back(front);
      continue;
    }
    const Val back = interleave(vectors[2], vectors[3], bits, high);
    for (const bool second : {false, true})
      transposed.push_back(interleave(front, back, 64, second).as(i32));
  }
  return transposed;
}

Val TextLanes::piece(unsigned bits, int index) {
  const int pieces = static_cast<int>(128 / bits);
  const int within = index & (pieces - 1);
  const int block = (index - within) / pieces;
  if (const auto found = blocks_.find({bits, block}); found != blocks_.end())
    return found->second[within];
  if (is_in_place_) return sizes_.like(int64_t{0});
  const std::vector<Val> gathered = gather(bits, block);
  if (sizes_.emitter().depth() == depth_) blocks_[{bits, block}] = gathered;
  return gathered[within];
}

}  // namespace pj
