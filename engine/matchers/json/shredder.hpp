// Checks JSON texts, and finds some fields in each. The rows of a column have much the same keys,
// so it learns each key with the punctuation around it, and which keys follow it. One comparison
// then takes it from a value to the next. Keys may be missing, or come in any order.
#pragma once

#include <array>
#include <deque>
#include <span>

#include "engine/base/overread.hpp"
#include "engine/matchers/json/paths.hpp"
#include "runtime/core/context.h"

namespace pj::json {

class Shredder {
 public:
  // How far it may read beyond a text.
  static constexpr int overread = 80;

  Shredder(const Paths& paths, pj_context& context);

  // Sets the text of each field that is there, and returns a bit for each. The document has one
  // too, so the result is 0 just if the text is malformed or unusual. `fields` has a place for each
  // key.
  uint64_t read(std::string_view text, std::span<std::string_view> fields);

 private:
  struct Object;

  // All that stands between two values of an object, or between one and a brace.
  struct Joint {
    static constexpr int blocks = 2;

    [[nodiscard]] bool is_at(const char* at) const;

    std::array<Block, blocks> bytes{};
    uint32_t size = 0;
    uint32_t size_bits = 0;
    bool closes = false;
    int place = -1;  // of the key in the paths, if it is wanted
    std::array<Joint*, 2> followers{};
    Object* inner = nullptr;  // for the objects under this key, in lists too
  };

  // What is known of the objects at one place of a document.
  struct Object {
    int place = -1;
    Joint entry;  // before the first
    std::vector<Joint*> joints;
  };

  const char* after_value(const char* at, Joint& joint, size_t depth);
  const char* after_nested(const char* at, Joint& joint, size_t depth);
  const char* after_object(const char* at, Object& object, size_t depth);
  const char* after_list(const char* at, Joint& joint, size_t depth);
  const char* after_string(const char* at);
  const char* after_unusual_string(const char* at);
  [[nodiscard]] const char* after_space(const char* at) const;
  Joint* find_joint(const char* at, bool is_first, Object& object, Joint& last, Joint& spare);
  bool read_joint(const char* at, bool is_first, const Object& object, Joint& joint);
  bool find_place(std::string_view quoted_key, int parent, int& place);
  Object& object_under(Joint& joint, int place);

  const Paths& paths_;
  pj_context& context_;
  size_t most_depth_;
  Joint nowhere_;  // it is at no place
  Joint root_;
  std::deque<Joint> joints_;
  std::deque<Object> objects_;
  std::array<Object*, Paths::most_keys> wanted_objects_{};
  Object* other_objects_ = nullptr;

  // Of the text in hand.
  const char* end_ = nullptr;
  std::span<std::string_view> fields_;
  uint64_t found_ = 0;
  bool is_ascii_ = true;
};

}  // namespace pj::json
