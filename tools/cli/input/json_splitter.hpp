// Finds where JSON values begin and end, in text that comes in pieces. It follows only strings and
// brackets: whether a value is valid is for whoever parses it.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "tools/cli/input/json_envelope.hpp"
#include "tools/cli/input/source.hpp"

namespace pj::cli {

struct Extent {
  size_t begin = 0;
  size_t end = 0;
};

class JsonSplitter {
 public:
  // The values are the items of an array, which is the whole text or at a path in it, or else they
  // stand one after another.
  explicit JsonSplitter(bool is_array, const std::optional<std::string>& path = {})
      : expected_(is_array ? Expected::Opening : Expected::Value),
        is_array_(is_array),
        envelope_(path) {}

  // Goes on from where it stopped in `text`, which has grown since. It stops for good at a fault.
  void scan(std::string_view text);
  void finish(std::string_view text);

  // The complete values so far.
  [[nodiscard]] const std::vector<Extent>& values() const { return values_; }
  // How much of the text no value needs but those.
  [[nodiscard]] size_t settled() const { return expected_ == Expected::Rest ? begin_ : at_; }
  // Hands the values over, once settled() bytes have been cut from the text.
  std::vector<Extent> take();

  [[nodiscard]] const std::optional<StreamFault>& fault() const { return fault_; }

 private:
  enum class Expected : uint8_t { Opening, FirstValue, Value, Rest, Comma, Nothing };

  void scan_between(char byte);
  bool scan_window(auto vectors, const char* window, size_t count);
  bool scan_value(std::string_view text);

  Expected expected_;
  bool is_array_;
  std::optional<JsonEnvelope> envelope_;
  size_t at_ = 0;
  size_t begin_ = 0;
  size_t depth_ = 0;
  bool is_in_string_ = false;
  bool is_escaped_ = false;
  std::optional<StreamFault> fault_;
  std::vector<Extent> values_;
};

}  // namespace pj::cli
