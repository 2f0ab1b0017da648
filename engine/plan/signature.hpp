// What tells one prebuilt kernel from another. Constants are no part of it: they are arguments.
#pragma once

#include <array>

#include "engine/ir/operation.hpp"

namespace pj {

// How the values of a chunk's rows are held.
enum class Storage : uint8_t {
  None,  // only which of them are null
  Bits,
  Int32,
  Int64,
  Real,
  Offsets,  // of text
  Spans,
  // One Invariant for all rows.
  FixedInteger,
  FixedReal,
  FixedText,
  // A pj_value for each row, which no kernel reads.
  Values,
  // Of text, for a test that needs only what a view has in place.
  Views,
  // Of Arrow's. A prebuilt kernel first turns these into one of the above.
  Bool8,
  Int8,
  Int16,
  UInt8,
  UInt16,
  UInt32,
  UInt64,
  Int128,
  Float32
};

constexpr bool is_fixed(Storage storage) {
  return storage >= Storage::FixedInteger && storage <= Storage::FixedText;
}

// In which a column is presented. For lists that is their sizes.
Storage storage_of(const pj_encoding& encoding);

// In which computed values of a type are held.
Storage storage_of(Type type);

// Of a row. For text it is what the column has apart from the text's own bytes, at the most.
int width_of(Storage storage);

enum class KernelKind : uint8_t {
  Vector,
  ShortForms,  // the only one that is never prebuilt
  Anchored,
  SubstringByRow,
  SubstringByBuffer,
  HashSet,
  AnswerCache
};

struct Signature {
  static constexpr unsigned decimal_comma = 1 << 15;  // or-ed to the option of a parser

  KernelKind kind = KernelKind::Vector;
  std::array<Storage, 3> inputs{};
  // Of a Vector kernel, whose operation may be Subject: that reads a column, and then the option is
  // its scale as a number of digits. Of the other kinds, the option is the number of a variant.
  uint16_t option = 0;
  Op op = Op::Constant;
  Type type = Type::Boolean;

  [[nodiscard]] uint64_t key() const {
    uint64_t packed = static_cast<uint8_t>(kind);
    for (const Storage input : inputs) packed = packed << 6 | static_cast<uint8_t>(input);
    packed = (packed << 16 | option) << 16 | static_cast<uint16_t>(op);
    return packed << 8 | static_cast<uint8_t>(type);
  }
};

}  // namespace pj
