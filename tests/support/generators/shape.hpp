// Random matchers of the shape dialect, over the row of the differential test. Most fit the type
// of what they test, so that they are not simply false.
#pragma once

#include <algorithm>
#include <initializer_list>
#include <random>
#include <string>
#include <vector>

namespace pj::testing {

class ShapeGenerator {
 public:
  enum Type { Number, Boolean, Text, Numbers, Texts, User, Users, Grid, Attributes, Row };

  explicit ShapeGenerator(std::mt19937_64& random) : random_(random) {}

  std::string matcher(Type type, int depth) {
    if (depth > 0 && one_in(3)) {
      std::string source = "(" + matcher(type, depth - 1);
      source += pick({") & (", ") | ("});
      return source + matcher(type, depth - 1) + ")";
    }
    if (depth > 0 && one_in(8)) return "!(" + matcher(type, depth - 1) + ")";
    if (type != Row && one_in(12)) return pick({"(empty)", "existent", "*", "(none)", "{}"});
    if (type != Row && depth > 0 && one_in(15)) type = static_cast<Type>(random_() % Row);
    return of_type(type, std::max(depth - 1, 0));
  }

 private:
  struct Key {
    const char* name;
    Type type;
  };

  bool one_in(unsigned count) { return random_() % count == 0; }
  std::string pick(std::initializer_list<const char*> choices) {
    return choices.begin()[random_() % choices.size()];
  }

  std::string number() {
    if (one_in(4)) return pick({"1-3", "0..9", "-5--1", ".5f-2.5f", "2..2", "4-1e10f"});
    const std::string relation = pick({"", "", ">", ">=", "<", "<="});
    if (one_in(8)) return relation + pick({"9007199254740993", "9223372036854775807", "1e19f"});
    return relation + pick({"0", "1", "2", "3", "5", "8", "-1", "1.5f", "2f"});
  }

  std::string list(Type item, int depth) {
    if (!one_in(4)) {
      const std::string quantifier = pick({"matchAny: (", "matchAll: ("});
      return quantifier + matcher(item, depth) + ")";
    }
    std::string items;
    for (auto count = random_() % 3; count > 0; count--) {
      items += matcher(item, depth) + (count > 1 ? ", " : "");
    }
    return "[" + items + "]";
  }

  std::string map(std::vector<Key> keys, int depth) {
    std::string entries;
    for (auto count = 1 + random_() % 2; count > 0; count--) {
      const auto key = keys.begin() + static_cast<std::ptrdiff_t>(random_() % keys.size());
      entries += std::string("'") + key->name + "': " + matcher(key->type, depth);
      if (count > 1) entries += ", ";
      keys.erase(key);
    }
    return "{" + entries + "}";
  }

  std::string of_type(Type type, int depth) {
    switch (type) {
      case Number:
        return number();
      case Boolean:
        return pick({"true", "false"});
      case Text:
        return pick({"'a'", "'b'", "'ab'", "'é'", "''", "r'a.*'", "r'.*b'", "r'[ab]+'",
                     "r'(?i)K.?'", "r'.'", "r'\\d+(\\.\\d+)*'", "r'a|bk|s'"});
      case Numbers:
        return list(Number, depth);
      case Texts:
        return list(Text, depth);
      case Users:
        return list(User, depth);
      case Grid:
        return list(Numbers, depth);
      case User:
        return map({{"age", Number}, {"name", Text}}, depth);
      case Attributes:
        return map({{"a", Number}, {"b", Number}, {"k", Number}, {"ab", Number}}, depth);
      case Row:
        break;
    }
    if (one_in(2)) {
      return map({{"nums", Numbers},
                  {"tags", Texts},
                  {"user", User},
                  {"items", Users},
                  {"grid", Grid},
                  {"attrs", Attributes}},
                 depth);
    }
    return map({{"i", Number},
                {"l", Number},
                {"u", Number},
                {"x", Number},
                {"f", Number},
                {"b", Boolean},
                {"s", Text},
                {"t", Text},
                {"nums", Numbers},
                {"missing", Number}},
               depth);
  }

  std::mt19937_64& random_;
};

inline std::string random_shape(std::mt19937_64& random) {
  return ShapeGenerator(random).matcher(ShapeGenerator::Row, 4);
}

}  // namespace pj::testing
