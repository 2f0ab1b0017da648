// Follows the JSON that surrounds the rows, a byte at a time, to the array at a path. The input may
// be several such documents, as the pages of a web service are.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "tools/cli/input/source.hpp"

namespace pj::cli {

class JsonEnvelope {
 public:
  // Keys, or indexes of arrays, with dots between them.
  explicit JsonEnvelope(std::string path) : path_(std::move(path)) {}

  // Whether the byte opens the array of rows. If so, the next byte is the one after that array.
  bool opens_rows(char byte);
  void finish();

  [[nodiscard]] const std::optional<StreamFault>& fault() const { return fault_; }

 private:
  // A container that the path leads through.
  struct Level {
    size_t path_used;
    bool is_array;
    size_t index = 0;
    bool expects_key = true;
    std::string key{};  // as written
  };

  [[nodiscard]] bool is_on_path() const { return depth_ > 0 && depth_ == levels_.size(); }
  [[nodiscard]] std::optional<size_t> path_used_by_value() const;
  void take_in_string(char byte);
  bool open(bool is_array);
  void close();

  std::string path_;
  std::vector<Level> levels_;
  size_t depth_ = 0;
  bool is_in_string_ = false;
  bool is_escaped_ = false;
  bool has_rows_ = false;  // in this document
  std::optional<StreamFault> fault_;
};

}  // namespace pj::cli
