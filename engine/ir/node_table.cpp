#include "engine/ir/node_table.hpp"

#include <algorithm>
#include <utility>

namespace pj {
namespace {

// The bytes that tell one value of a kind from another.
std::string_view identity(const pj_value& value) {
  if (holds_text(value)) return {value.as.text.data, value.as.text.size};
  size_t size = sizeof value.as.integer;
  if (value.kind == PJ_NULL) size = 0;
  if (value.kind == PJ_VERSION || value.kind == PJ_TIMESTAMP || value.kind == PJ_INTERVAL)
    size = sizeof value.as;
  if (value.kind == PJ_DECIMAL || value.kind == PJ_ADDRESS)
    return {reinterpret_cast<const char*>(&value) + offsetof(pj_value, scale),
            sizeof value.scale + sizeof value.as};
  return {reinterpret_cast<const char*>(&value.as), size};
}

size_t hash_of(Node node) {
  size_t hash = std::hash<std::string_view>()(identity(node->site.constant));
  const auto mix = [&](size_t part) { hash = (hash ^ part ^ (hash >> 29)) * 0x9e3779b97f4a7c15; };
  mix(static_cast<size_t>(node->op));
  mix(node->site.option);
  if (node->attachment) mix(std::hash<std::string>()(node->attachment->describe()));
  for (const Node argument : node->arguments) mix(argument->id);
  return hash ^ hash >> 32;
}

bool are_equal(Node left, Node right) {
  return left->op == right->op && left->type == right->type &&
         left->site.option == right->site.option && left->arguments == right->arguments &&
         left->field == right->field && left->site.constant.kind == right->site.constant.kind &&
         identity(left->site.constant) == identity(right->site.constant) &&
         (left->attachment == right->attachment ||
          (left->attachment && right->attachment &&
           left->attachment->describe() == right->attachment->describe()));
}

}  // namespace

void NodeTable::grow() {
  constexpr size_t least_slots = 32;
  const std::vector<Slot> old =
      std::exchange(slots_, std::vector<Slot>(std::max(least_slots, 2 * slots_.size())));
  const size_t mask = slots_.size() - 1;
  for (const Slot& slot : old) {
    if (slot.node == nullptr) continue;
    size_t at = slot.hash & mask;
    while (slots_[at].node != nullptr) at = (at + 1) & mask;
    slots_[at] = slot;
  }
}

Node& NodeTable::place_for(const NodeData& node) {
  if (2 * taken_ >= slots_.size()) grow();
  const size_t hash = hash_of(&node);
  const size_t mask = slots_.size() - 1;
  size_t at = hash & mask;
  for (; slots_[at].node != nullptr; at = (at + 1) & mask) {
    if (slots_[at].hash == hash && are_equal(slots_[at].node, &node)) return slots_[at].node;
  }
  taken_++;
  slots_[at].hash = hash;
  return slots_[at].node;
}

}  // namespace pj
