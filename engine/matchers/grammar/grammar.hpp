// A parsing expression grammar as data: a graph of parts, which the matcher walks and from which
// native code is generated. engine/matchers/grammar/analysis.hpp makes one ready to run.
#pragma once

#include <cstdint>
#include <limits>
#include <string>
#include <vector>

#include "engine/matchers/grammar/character_class.hpp"

namespace pj::grammar {

using PartId = uint32_t;

constexpr uint32_t unbounded = std::numeric_limits<uint32_t>::max();

// The cost of a row, which both tiers count alike. Besides Part::steps, a run and a capture are
// charged for their length, so the budget bounds the size of the object as well as the time.
constexpr int64_t allowed_steps_per_byte = 128;
constexpr int64_t run_bytes_per_step = 8;
constexpr int64_t steps_per_capture = 8;
constexpr size_t max_call_depth = 10'000;

enum class Kind : uint8_t {
  Literal,   // literals[index], which is valid UTF-8
  Class,     // one character of classes[index]
  Run,       // from min to max characters of classes[index]
  Sequence,  // of any number of children
  Choice,    // the first child that matches
  Repeat,    // the child, from min to max times
  Except,    // one character, where the child does not match
  Property,  // the child, captured as properties[index]
  Call,      // rules[index]
};

struct Part {
  Kind kind = Kind::Sequence;
  uint32_t index = 0;
  uint32_t min = 0;
  uint32_t max = 0;
  std::vector<PartId> children{};

  // With no lookahead in the language, a part that can match the empty text never fails.
  bool nullable = false;
  ByteSet first{};  // what a match that is not empty can start with

  // The start, a rule's body and each child of a Choice, Repeat or Except are "attempted": they
  // fail for free where `first` rules them out, and else are charged this much.
  int64_t steps = 0;
};

enum class Form : uint8_t { Text, Number, True, False, Null, Object };

struct Property {
  uint32_t name = 0;
  Form form = Form::Text;
  bool appends = false;
  bool checked = true;  // it may take part in a row error, so a predicate must record it too

  [[nodiscard]] bool keeps_text() const { return form == Form::Text || form == Form::Number; }
};

struct Name {
  std::string text;
  std::string padded_key{};  // as JSON with its colon, and room to be read in blocks
  size_t key_size = 0;
};

struct Rule {
  PartId body = 0;
};

struct Grammar {
  std::vector<Part> parts;
  PartId start = 0;
  std::vector<Rule> rules;
  std::vector<std::string> literals;
  std::vector<CharacterClass> classes;
  std::vector<Property> properties;
  std::vector<Name> names;
  bool strict_arrays = false;

  bool metered = true;   // steps are counted, since linear time is not proved
  bool checked = true;   // some property is
  bool regroups = true;  // some object may be given a name twice, or has an array

  [[nodiscard]] int64_t steps_to_capture(const Property& property) const {
    return steps_per_capture + static_cast<int64_t>(names[property.name].text.size());
  }
};

}  // namespace pj::grammar
