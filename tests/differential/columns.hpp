// Random Arrow columns of every type and layout, each a slice at a random offset.
#pragma once

#include <functional>
#include <random>
#include <string>

#include "tests/support/arrow.hpp"
#include "tests/support/generators/text.hpp"

namespace pj::testing {

class ColumnGenerator {
 public:
  explicit ColumnGenerator(std::mt19937_64& random) : random_(random), texts_(random) {}

  TextGenerator& texts() { return texts_; }

  // These values in any text layout, or as a dictionary.
  Array text(Values<std::string> values);
  Values<std::string> subjects(TextGenerator::Kind kind, size_t length);

  // Mostly small values, with the extremes of the format among them.
  Array fixed(const std::string& format, size_t length);

  // The row that the generators of expr, compare and shape write about.
  Array row(size_t length);

 private:
  size_t padding() { return texts_.one_in(2) ? 0 : texts_.below(70); }
  std::vector<bool> some_nulls(size_t length);
  Array words(size_t length);
  Array user(size_t length);
  Array list_of(size_t length, const std::function<Array(size_t)>& items, std::string format = "");
  template <typename Value>
  Array fixed_as(const std::string& format, size_t length, const std::function<Value()>& make);

  std::mt19937_64& random_;
  TextGenerator texts_;
};

}  // namespace pj::testing
