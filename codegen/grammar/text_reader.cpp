#include "codegen/grammar/text_reader.hpp"

#include <bit>
#include <cstring>

#include "codegen/grammar/byte_tests.hpp"
#include "engine/base/memory.hpp"
#include "engine/matchers/grammar/matcher.hpp"

namespace pj::grammar {

// A vector may reach past the text, but not past the page of its last byte.
Text Text::at(Val data, Val size, bool may_overread) {
  const Val address = data.to(i64);
  const Val page_last = (address + size - 1) | (may_overread ? page_bytes - 1 : 0);
  const Val last = page_last - address - (scanned_bytes(data.emitter().target()) - 1);
  return {data, size, select(size != 0, last, -1)};
}

void TextReader::require_bytes(Val position, size_t count, Label fail) {
  code_.continue_if(position + (count - 1) < text_.size, fail);
}

void TextReader::require_start(const ByteSet& first, Val position, Label fail) {
  require_bytes(position, 1, fail);
  code_.continue_if(contains(first, byte_at(position)), fail);
}

size_t TextReader::width(PartId id) const {
  const Part& part = grammar_.parts[id];
  if (part.kind == Kind::Literal) return grammar_.literals[part.index].size();
  return part.kind == Kind::Class && grammar_.classes[part.index].is_ascii() ? 1 : 0;
}

// Compares whole words, of which the last overlaps the one before.
void TextReader::literal(std::string_view expected, Val position, Label fail) {
  static_assert(std::endian::native == std::endian::little);
  const size_t word_size = std::bit_floor(std::min(expected.size(), sizeof(uint64_t)));
  for (size_t start = 0; start < expected.size(); start += word_size) {
    const size_t offset = std::min(start, expected.size() - word_size);
    uint64_t word = 0;
    std::memcpy(&word, expected.data() + offset, word_size);
    code_.continue_if((text_.data + (position + offset)).read(integer_of(8 * word_size)) == word,
                      fail);
  }
}

Val TextReader::fixed(std::span<const PartId> parts, Val position, Label fail) {
  size_t total = 0;
  for (const PartId id : parts) total += width(id);
  require_bytes(position, total, fail);
  size_t offset = 0;
  for (const PartId id : parts) {
    const Part& part = grammar_.parts[id];
    if (part.kind == Kind::Literal) {
      literal(grammar_.literals[part.index], position + offset, fail);
    } else {
      code_.continue_if(contains(part.first, byte_at(position + offset)), fail);
    }
    offset += width(id);
  }
  return position + offset;
}

Val TextReader::character(const Part& part, Val position, Label fail) {
  require_start(part.first, position, fail);
  const Join done = code_.join(i64);
  const Label beyond_ascii = code_.label();
  code_.continue_if(byte_at(position) > -1, beyond_ascii, Odds::NearlyAlways);
  code_.jump(done, position + 1);

  code_.resume(beyond_ascii);
  if (part.kind == Kind::Except || grammar_.classes[part.index].beyond_ascii() == Beyond::All) {
    code_.jump(done, code_.call("pj_end_of_character", end_of_character,
                                {text_.data, position, text_.size}));
  } else {
    const Val end = code_.call("pj_end_of_member", end_of_member,
                               {site_address_.load(pointer), code_.constant(i64, part.index),
                                text_.data, position, text_.size});
    code_.continue_if(end > -1, fail);
    code_.jump(done, end);
  }
  return code_.resume(done);
}

//   for (p = begin; p <= last_vector; p += width) {
//     if (outsiders(p) != 0) return min(p + count_trailing_zeros(outsiders(p)), limit);
//     if (p + width >= limit) return limit;
//   }
//   return end_of_run(p);
Val TextReader::scan(const Part& part, Val begin) {
  // An optional run of a class this small is taken for padding, which is mostly absent.
  constexpr size_t most_padding_members = 8;
  const CharacterClass& characters = grammar_.classes[part.index];
  const unsigned vector_bytes = scanned_bytes(code_.target());
  const Join loop = code_.join(i64);
  const Join stopped = code_.join(i64);
  const Join by_character = code_.join(i64);
  const Join done = code_.join(i64);
  const Val limit = part.max == unbounded ? text_.size : min(begin + part.max, text_.size);
  if (part.min == 0 && characters.certain_bytes().count() <= most_padding_members) {
    code_.continue_if(begin < limit, done, begin);
    code_.continue_if(contains(part.first, byte_at(begin)), done, begin);
  }
  code_.jump(loop, begin);

  const Val position = code_.resume(loop);
  code_.continue_if(position <= text_.last_vector, by_character, position, Odds::NearlyAlways);
  const Val outside =
      outsiders(characters.certain_bytes(), (text_.data + position).read(i8.times(vector_bytes)));
  const Label all_inside = code_.label();
  code_.continue_if(outside != 0, all_inside);
  code_.jump(stopped, position + count_trailing_zeros(outside));
  code_.resume(all_inside);
  const Val next = position + vector_bytes;
  code_.continue_if(next < limit, done, limit);
  code_.jump(loop, next);

  // Branching on the limit keeps it out of the chain of dependent steps from field to field.
  const Val stop = code_.resume(stopped);
  code_.continue_if(stop < limit, done, limit, Odds::NearlyAlways);
  if (characters.beyond_ascii() == Beyond::Some) {
    code_.continue_if(byte_at(stop) > -1, by_character, stop, Odds::NearlyAlways);
  }
  code_.jump(done, stop);

  const Val rest = code_.resume(by_character);
  code_.jump(done, code_.call("pj_end_of_run", end_of_run,
                              {site_address_.load(pointer), code_.constant(i64, part.index),
                               text_.data, rest, limit}));
  return code_.resume(done);
}

}  // namespace pj::grammar
