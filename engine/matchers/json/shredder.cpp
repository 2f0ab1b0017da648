// Each function that takes `at` gives the end of what starts there, or null. It is called with a
// place before the text's end, and may give one a little beyond it.
#include "engine/matchers/json/shredder.hpp"

#include <simdjson.h>

#include <algorithm>
#include <bit>

#include "runtime/json/json.h"
#include "runtime/text/text.h"

namespace pj::json {
namespace {

constexpr size_t deepest = 32;
constexpr size_t most_joints = 1024;
constexpr size_t most_joints_of_an_object = 96;

[[gnu::always_inline]] inline char byte_at(const char* at) { return peek<char>(at); }

[[gnu::always_inline]] inline const char* after_word(const char* at, const char (&word)[5]) {
  uint32_t wanted = 0;
  std::memcpy(&wanted, word, sizeof wanted);
  return peek<uint32_t>(at) == wanted ? at + sizeof wanted : nullptr;
}

// Up to 32 bytes of it.
[[gnu::always_inline]] inline const char* after_number(const char* at) {
  constexpr int blocks = 2;
  const uint64_t digits =
      bits_from<blocks>(at, [](const char* block) { return Block(peek<Block>(block) - '0') <= 9; });
  const auto digits_at = [&](int place) { return std::countr_one(digits >> place); };
  int size = byte_at(at) == '-' ? 1 : 0;
  const int whole = digits_at(size);
  bool is_sound = whole == 1 || (whole > 1 && byte_at(at + size) != '0');
  size += whole;
  if (byte_at(at + size) == '.') {
    is_sound &= digits_at(++size) > 0;
    size += digits_at(size);
  }
  if ((byte_at(at + size) | PJ_CASE_BIT) == 'e') [[unlikely]] {
    size += byte_at(at + size + 1) == '+' || byte_at(at + size + 1) == '-' ? 2 : 1;
    is_sound &= digits_at(size) > 0;
    size += digits_at(size);
  }
  return is_sound && size < blocks * block_bytes ? at + size : nullptr;
}

const char* after_escape(const char* at, const char* end) {
  constexpr ptrdiff_t unit_bytes = sizeof "\\u0000" - 1;
  if (end - at < 2) return nullptr;
  if (std::string_view("\"\\/bfnrt").find(at[1]) != std::string_view::npos) return at + 2;
  const auto is_hex = [](char byte) {
    return pj_is_ascii_digit(byte) || static_cast<uint8_t>((byte | PJ_CASE_BIT) - 'a') < 6;
  };
  const bool is_unit =
      at[1] == 'u' && end - at >= unit_bytes && std::all_of(at + 2, at + unit_bytes, is_hex);
  return is_unit ? at + unit_bytes : nullptr;
}

// A bit for each quote, backslash and control character, and if asked for each byte beyond ASCII.
template <int blocks, typename Bytes>
[[gnu::always_inline]] inline uint64_t stops_from(const char* at) {
  return bits_from<blocks>(at, [](const char* block) {
    const auto bytes = peek<Bytes>(block);
    return (bytes == '"') | (bytes == '\\') | (bytes < ' ');
  });
}

}  // namespace

inline bool Shredder::Joint::is_at(const char* at) const {
  uint64_t same = bits_of(peek<Block>(at) == bytes[0]);
  if (size > block_bytes) same |= bits_of(peek<Block>(at + block_bytes) == bytes[1]) << block_bytes;
  return (~same & size_bits) == 0;
}

Shredder::Shredder(const Paths& paths, pj_context& context)
    : paths_(paths),
      context_(context),
      most_depth_(std::min<size_t>(context.limits.json_depth, deepest)) {
  // A block has only 16 bits to compare.
  nowhere_.size_bits = uint32_t{1} << block_bytes;
  root_.place = Paths::document;
}

inline const char* Shredder::after_space(const char* at) const {
  while (at < end_ && *at <= ' ' && (*at == ' ' || *at == '\n' || *at == '\r' || *at == '\t')) at++;
  return at;
}

const char* Shredder::after_unusual_string(const char* at) {
  is_ascii_ = false;
  while (at != nullptr && at < end_) {
    const uint64_t stops = stops_from<1, Block>(at);
    at += std::countr_zero(stops | uint64_t{1} << block_bytes);
    if (stops == 0 || at >= end_) continue;
    if (*at == '"') return at + 1;
    at = *at == '\\' ? after_escape(at, end_) : nullptr;
  }
  return nullptr;
}

[[gnu::always_inline]] inline const char* Shredder::after_string(const char* at) {
  constexpr int blocks = 2;
  for (at++; at < end_; at += ptrdiff_t{blocks} * block_bytes) {
    const uint64_t stops = stops_from<blocks, pj_vector>(at);
    if (stops == 0) continue;
    at += std::countr_zero(stops);
    return byte_at(at) == '"' ? at + 1 : after_unusual_string(at);
  }
  return nullptr;
}

[[gnu::always_inline]] inline const char* Shredder::after_value(const char* at, Joint& joint,
                                                                size_t depth) {
  const char first = *at;
  if (first == '"') return after_string(at);
  if (first <= '9') return after_number(at);
  if ((first | PJ_CASE_BIT) == '{') return after_nested(at, joint, depth);
  if (first == 'n') return after_word(at, "null");
  // Which of these two it is cannot be foreseen.
  const bool is_false = first == 'f';
  return after_word(at + (is_false ? 1 : 0), is_false ? "alse" : "true");
}

// Those under a wanted key share what is known, and so do all the others once there are many.
Shredder::Object& Shredder::object_under(Joint& joint, int place) {
  const bool is_kept = joint.size_bits != 0 && objects_.size() < most_joints;
  Object*& known = place >= 0 ? wanted_objects_[place] : is_kept ? joint.inner : other_objects_;
  if (known == nullptr) {
    known = &objects_.emplace_back(Object{.place = place});
    known->entry.followers.fill(&nowhere_);
  }
  return *known;
}

const char* Shredder::after_nested(const char* at, Joint& joint, size_t depth) {
  if (depth == most_depth_) return nullptr;
  if (*at == '[') return after_list(at, joint, depth + 1);
  return after_object(at, object_under(joint, joint.place), depth + 1);
}

const char* Shredder::after_list(const char* at, Joint& joint, size_t depth) {
  at = after_space(at + 1);
  if (at < end_ && *at == ']') return at + 1;
  while (at < end_) {
    // No path leads into a list.
    const bool is_object = *at == '{' && depth < most_depth_;
    at = is_object ? after_object(at, object_under(joint, -1), depth + 1)
                   : after_value(at, joint, depth);
    if (at == nullptr || (at = after_space(at)) >= end_) break;
    if (*at == ']') return at + 1;
    if (*at != ',') break;
    at = after_space(at + 1);
  }
  return nullptr;
}

const char* Shredder::after_object(const char* at, Object& object, size_t depth) {
  Joint spare;
  for (Joint* last = &object.entry; at < end_;) {
    Joint* joint = last->followers[0];
    if (!joint->is_at(at)) [[unlikely]] {
      joint = last->followers[1];
      if (!joint->is_at(at)) joint = find_joint(at, last == &object.entry, object, *last, spare);
      if (joint == nullptr) break;
    }
    at += joint->size;
    if (joint->closes) return at;
    const char* value = after_space(at);
    if (value >= end_ || (at = after_value(value, *joint, depth)) == nullptr) break;
    if (joint->place >= 0) {
      // Of equal keys the last counts, which is left to the parser.
      if ((found_ >> joint->place & 1) != 0) break;
      found_ |= uint64_t{1} << joint->place;
      fields_[joint->place] = {value, at};
    }
    last = joint;
  }
  return nullptr;
}

// False if the key could be wanted in more than one way.
bool Shredder::find_place(std::string_view quoted_key, int parent, int& place) {
  pj_text name{std::data(quoted_key) + 1, quoted_key.size() - 2};
  if (quoted_key.find('\\') != std::string_view::npos) {
    pj_value key;
    if (!pj_json_parse_part(&context_, {std::data(quoted_key), quoted_key.size()}, &key))
      return false;
    name = key.as.text;
  }
  const std::string_view plain(name.data, name.size);
  if (paths_.keys[parent].may_have_dots && plain.find('.') != std::string_view::npos) return false;
  for (size_t i = 0; i < paths_.keys.size(); i++) {
    const Paths::Key& key = paths_.keys[i];
    if (key.parent != parent) continue;
    if (key.ignores_case ? pj_order_folded(name, {key.name.data(), key.name.size()}) != PJ_EQUAL
                         : key.name != plain)
      continue;
    if (std::exchange(place, static_cast<int>(i)) >= 0) return false;
  }
  return true;
}

bool Shredder::read_joint(const char* at, bool is_first, const Object& object, Joint& joint) {
  const char* const start = at;
  const auto take = [&](char symbol) {
    at = after_space(at);
    const bool is_there = at < end_ && *at == symbol;
    if (is_there) at++;
    return is_there;
  };
  joint = {.followers = {&nowhere_, &nowhere_}};
  if (is_first) at++;
  joint.closes = take('}');
  if (!joint.closes) {
    if ((!is_first && !take(',')) || !take('"')) return false;
    const char* key = at - 1;
    if ((at = after_string(key)) == nullptr || at > end_) return false;
    // It is not checked again when it recurs.
    if (!is_ascii_ && !simdjson::validate_utf8(key, at - key)) return false;
    if ((object.place >= 0 && !find_place({key, at}, object.place, joint.place)) || !take(':'))
      return false;
    at = after_space(at);
  }
  joint.size = at - start;
  if (joint.size > sizeof joint.bytes) return true;
  std::memcpy(joint.bytes.data(), start, joint.size);
  joint.size_bits = low_bits(joint.size);
  return true;
}

// One that is too long to learn, or one too many, is put in `spare`.
Shredder::Joint* Shredder::find_joint(const char* at, bool is_first, Object& object, Joint& last,
                                      Joint& spare) {
  if (!is_first && *at == '{') return nullptr;
  const auto known =
      std::ranges::find_if(object.joints, [&](const Joint* joint) { return joint->is_at(at); });
  Joint* joint = known != object.joints.end() ? *known : nullptr;
  if (joint == nullptr) {
    if (!read_joint(at, is_first, object, spare)) return nullptr;
    if (joints_.size() == most_joints || object.joints.size() == most_joints_of_an_object)
      spare.size_bits = 0;
    if (spare.size_bits == 0) return &spare;
    joint = object.joints.emplace_back(&joints_.emplace_back(spare));
  }
  if (&last != &spare) last.followers = {joint, last.followers[0]};
  return joint;
}

uint64_t Shredder::read(std::string_view text, std::span<std::string_view> fields) {
  end_ = std::data(text) + text.size();
  fields_ = fields;
  found_ = uint64_t{1} << Paths::document;
  is_ascii_ = true;
  const char* at = after_space(std::data(text));
  if (at == end_ || (at = after_value(at, root_, 0)) == nullptr || after_space(at) != end_)
    return 0;
  return is_ascii_ || simdjson::validate_utf8(std::data(text), text.size()) ? found_ : 0;
}

}  // namespace pj::json
