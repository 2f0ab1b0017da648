#include "engine/plan/release_keys.hpp"

#include <algorithm>
#include <span>

#include "engine/optimizer/optimizer.hpp"
#include "runtime/semver/range.h"

namespace pj {
namespace {

constexpr size_t most_intervals = 16;

// Null if a number is too great for it.
Node key_of(Builder& builder, std::span<const int64_t, 3> parts) {
  if (std::ranges::max(parts) >= PJ_GREATEST_KEY_PART) return nullptr;
  return builder.integer(pj_release_key(parts[0], parts[1], parts[2]));
}

const pj_semver_range* range_of(Node test) {
  return static_cast<const pj_semver_range*>(test->site.data);
}

Node is_in_range(Builder& builder, Node key, Node test) {
  const pj_release_interval* intervals = nullptr;
  const size_t count = pj_semver_range_intervals(range_of(test), &intervals);
  if (count > most_intervals) return nullptr;
  if (count == 0) return builder.compare(key, PJ_LESS, builder.integer(0));
  std::vector<Node> tests;
  for (const pj_release_interval& interval : std::span(intervals, count)) {
    const bool is_open = interval.high[0] == INT64_MAX;
    const Node low = key_of(builder, interval.low);
    const Node high = is_open ? low : key_of(builder, interval.high);
    if (low == nullptr || high == nullptr) return nullptr;
    const Node has_begun = builder.compare(key, PJ_GREATER_EQUAL, low);
    tests.push_back(is_open ? has_begun
                            : builder.all({has_begun, builder.compare(key, PJ_LESS, high)}));
  }
  return builder.any(std::move(tests));
}

Node compare_with(Builder& builder, Node key, int64_t relation, Node constant) {
  pj_semver limit;
  if (constant->op != Op::ToSemver || !(*constant)[0]->is_constant() || (*constant)[0]->is_null() ||
      !pj_parse_semver((*constant)[0]->site.constant.as.text,
                       static_cast<pj_semver_syntax>(constant->site.option), &limit)) {
    return nullptr;
  }
  const Node bound = key_of(builder, std::array{limit.major, limit.minor, limit.patch});
  // A release is above every prerelease of its numbers.
  if (limit.prerelease.size != 0)
    relation = (relation & PJ_LESS) | ((relation & PJ_GREATER) != 0 ? PJ_GREATER_EQUAL : 0);
  return bound != nullptr ? builder.compare(key, static_cast<pj_relation>(relation), bound)
                          : nullptr;
}

}  // namespace

Node test_by_release_key(Builder& builder, Node test, Prereleases prereleases) {
  const bool wants_only_releases = test->op == Op::IsTrue && (*test)[0]->op == Op::SemverIn &&
                                   !pj_semver_range_has_prerelease(range_of((*test)[0]));
  const Node inner = wants_only_releases ? (*test)[0] : test;
  if (inner->op != Op::SemverIn && inner->op != Op::Compare && inner->op != Op::IsNull)
    return nullptr;
  const Node version = (*inner)[0];
  const Node parse = version->op == Op::Require ? (*version)[0] : version;
  if (parse->op != Op::ToSemver || parse->is_fixed || (wants_only_releases && parse != version))
    return nullptr;
  const Node text = (*parse)[0];
  const Node any_key = builder.call(Op::ReleaseInText, {text}, {.option = parse->site.option});
  const bool leaves_undecided = prereleases == Prereleases::Undecided && !wants_only_releases;
  const Node key =
      leaves_undecided ? builder.call(Op::Require, {any_key, text}, {.text = ""}) : any_key;
  const Node on_key = inner->op == Op::IsNull ? builder.is_null(key)
                      : inner->op == Op::SemverIn
                          ? is_in_range(builder, key, inner)
                          : compare_with(builder, key, inner->site.option, (*inner)[1]);
  if (on_key == nullptr || leaves_undecided) return on_key;
  return wants_only_releases ? builder.is_true(on_key)
                             : builder.choose(builder.is_null(key), test, on_key);
}

Node with_release_keys(Builder& builder, Node expression) {
  return rewrite({expression}, [&](Node node, std::vector<Node> arguments) {
    if (const Node by_key = test_by_release_key(builder, node, Prereleases::Undecided))
      return by_key;
    return arguments == node->arguments ? node : builder.rebuild(node, std::move(arguments));
  })[0];
}

}  // namespace pj
