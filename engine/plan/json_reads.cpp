#include "engine/plan/json_reads.hpp"

#include <algorithm>

#include "engine/plan/plan.hpp"

namespace pj {
namespace {

bool is_in_text_lanes(Node text) {
  if (text->type != Type::JsonText) return !text->is_fixed && is_text(text->type);
  const Storage storage = is_column(text) ? storage_of(text->field->encoding) : Storage::None;
  return storage == Storage::Offsets || storage == Storage::Spans;
}

// Only its being valid JSON matters there.
bool ignores_value(Node user, size_t index) { return user->op == Op::Then && index == 0; }

// The last key's place, or nothing if there is no room for it.
std::optional<int> add_keys(json::Paths& paths, int place, Node read) {
  std::string_view rest = read->text();
  for (bool is_last = false; !is_last && place >= 0;) {
    const size_t size = read->op == Op::Path ? rest.find('.') : std::string_view::npos;
    is_last = size == std::string_view::npos;
    paths.keys[place].may_have_dots |= !is_last;
    place = paths.add(place, rest.substr(0, size), read->site.option == PJ_IGNORE_CASE);
    rest.remove_prefix(is_last ? 0 : size + 1);
  }
  return place >= 0 ? std::optional(place) : std::nullopt;
}

}  // namespace

std::optional<JsonReads> find_json_reads(Node expression) {
  JsonReads reads;
  if (expression->op == Op::ParseJson) return std::nullopt;
  for (const Node node : reachable({expression})) {
    if (node->op == Op::ParseJson) {
      if (!is_in_text_lanes((*node)[0])) return std::nullopt;
      reads.paths[node];
      reads.fields[node] = {node, json::Paths::document};
      continue;
    }
    const bool is_read = node->op == Op::Member || node->op == Op::Path;
    if (is_read && reads.fields.contains((*node)[0])) {
      const auto [parse, outer] = reads.fields[(*node)[0]];
      const std::optional<int> place = add_keys(reads.paths[parse], outer, node);
      if (!place) return std::nullopt;
      reads.fields[node] = {parse, *place};
      continue;
    }
    for (size_t i = 0; i < node->arguments.size(); i++) {
      if ((*node)[i]->op == Op::ParseJson && !ignores_value(node, i)) return std::nullopt;
    }
    // Only the items of JSON's own lists become a column.
    if (node->op == Op::AnyItem &&
        ((*node)[2]->type != Type::Any || (*node)[2]->field != nullptr ||
         std::ranges::count(reachable({(*node)[1]}), Op::ParseJson, &NodeData::op) > 0)) {
      return std::nullopt;
    }
  }
  return reads;
}

}  // namespace pj
