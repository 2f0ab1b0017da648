// Emits the parts of a grammar that read text. Each goes on in the current block if it matches,
// returning the new position, and else branches to `fail`.
#pragma once

#include <span>

#include "codegen/emit/emitter.hpp"
#include "engine/matchers/grammar/grammar.hpp"

namespace pj::grammar {

// The text, as one function knows it. Positions are signed offsets from `data`.
struct Text {
  static Text at(Val data, Val size, bool may_overread);

  Val data;
  Val size;
  Val last_vector;  // the last position at which a vector may be loaded
};

class TextReader {
 public:
  // `site_address` holds the pj_site, which only rare paths need.
  TextReader(const Grammar& grammar, Text text, Val site_address)
      : code_(text.data.emitter()), grammar_(grammar), text_(text), site_address_(site_address) {}

  void require_bytes(Val position, size_t count, Label fail);
  void require_start(const ByteSet& first, Val position, Label fail);

  // The bytes that the part always takes, or 0 if that is not fixed.
  [[nodiscard]] size_t width(PartId id) const;
  // Parts of fixed width, under one check of the length.
  Val fixed(std::span<const PartId> parts, Val position, Label fail);

  // One character of a Class, or for an Except any character.
  Val character(const Part& part, Val position, Label fail);

  // The end of a Run, however short.
  Val scan(const Part& part, Val begin);

 private:
  [[nodiscard]] Val byte_at(Val position) const { return (text_.data + position).read(i8); }
  void literal(std::string_view expected, Val position, Label fail);

  Emitter& code_;
  const Grammar& grammar_;
  Text text_;
  Val site_address_;
};

}  // namespace pj::grammar
