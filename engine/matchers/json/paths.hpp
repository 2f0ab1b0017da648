// The fields that are wanted of a JSON document, as a tree of keys.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace pj::json {

struct Paths {
  static constexpr int document = 0;
  static constexpr size_t most_keys = 64;

  struct Key {
    int parent = -1;
    std::string name{};
    bool ignores_case = false;
    bool may_have_dots = false;  // in its object, a key with a dot could stand for a path
  };

  // Returns the key's place, or -1 if there is no room for it.
  int add(int parent, std::string_view name, bool ignores_case) {
    for (size_t place = 0; place < keys.size(); place++) {
      const Key& key = keys[place];
      if (key.parent == parent && key.name == name && key.ignores_case == ignores_case)
        return static_cast<int>(place);
    }
    if (keys.size() == most_keys) return -1;
    keys.push_back({parent, std::string(name), ignores_case});
    return static_cast<int>(keys.size() - 1);
  }

  std::vector<Key> keys{1};
};

}  // namespace pj::json
