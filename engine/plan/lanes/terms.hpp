// What the files of LaneRewriter ask of a node.
#pragma once

#include "engine/ir/node.hpp"
#include "runtime/number/decimal.h"
#include "runtime/timezone/timezone.h"

namespace pj::lanes {

constexpr int most_scale = 18;
constexpr int tick_scale = 7;
constexpr int microsecond_scale = 6;
constexpr int millisecond_scale = 3;
constexpr pj_wide longest_interval = pj_wide{INT32_MAX} * PJ_SECONDS_PER_DAY;

inline bool is_integer(Type type) { return type == Type::Int || type == Type::Long; }

inline bool is_counted(Type type) {
  return type == Type::Decimal || type == Type::Date || type == Type::Time ||
         type == Type::Timestamp || type == Type::Interval;
}

inline bool is_moment(Type type) { return type == Type::Date || type == Type::Timestamp; }

inline bool has_zone(Node node, bool (*is_wanted)(int64_t zone)) {
  const Node zone = node->arguments.back();
  return is_value(zone) && is_wanted(zone->site.constant.as.integer);
}

// These change nothing that a count or a date's part can tell.
inline Node without_utc(Node node) {
  while ((node->op == Op::ToLocal || node->op == Op::ToInstant) &&
         has_zone(node, [](int64_t zone) { return zone == PJ_UTC; })) {
    node = (*node)[0];
  }
  return node;
}

// The counted form of a conversion fails where the conversion gives null, so it needs no Require.
// Those that read a time or an exact number from text give null too.
inline Node without_require(Node node) {
  if (node->op != Op::Require) return node;
  const Node conversion = (*node)[0];
  const bool reads_time = conversion->op == Op::ToTimestamp || conversion->op == Op::ParseTime;
  const bool reads_integer = conversion->op == Op::ToFixed && is_text((*conversion)[0]->type);
  return reads_time || reads_integer ? node : conversion;
}

}  // namespace pj::lanes
