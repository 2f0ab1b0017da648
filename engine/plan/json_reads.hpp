// The fields that an expression reads of JSON text, if it reads no more than those.
#pragma once

#include <optional>
#include <unordered_map>

#include "engine/ir/node.hpp"
#include "engine/matchers/json/paths.hpp"

namespace pj {

struct JsonReads {
  struct Field {
    Node parse = nullptr;
    int place = 0;  // in its paths
  };

  std::unordered_map<Node, json::Paths> paths;  // for each ParseJson
  std::unordered_map<Node, Field> fields;       // for each Member and Path that reaches into one
};

// Nothing if it uses a whole document, or too many fields.
std::optional<JsonReads> find_json_reads(Node expression);

}  // namespace pj
