// A range as two sorted lists of half-open spans. An alternative's comparisons narrow to one span.
// Its releases go into the first list. Its prereleases count only where a comparison names a
// prerelease of the same release, and those windows go into the second.
#include "runtime/semver/range.h"

#include <algorithm>
#include <memory>

#include "runtime/core/operations.h"
#include "runtime/semver/range_parser.hpp"
#include "runtime/text/quote.h"

namespace {

using pj::semver::Alternative;
using pj::semver::Release;
using pj::semver::Version;

constexpr Release unbounded = {INT64_MAX, 0, 0};
constexpr const char* first_prerelease = "0";

struct Span {
  Version low;
  Version high;
};

pj_semver view_of(const Version& version) {
  const auto& [major, minor, patch] = version.release;
  return {major, minor, patch, {version.prerelease.data(), version.prerelease.size()}, {}};
}

bool precedes(const pj_semver& left, const pj_semver& right) {
  return pj_order_semvers(&left, &right) == PJ_LESS;
}

bool is_less(const Version& left, const Version& right) {
  return precedes(view_of(left), view_of(right));
}

Version successor(const Version& version) {
  const auto& [major, minor, patch] = version.release;
  if (version.prerelease.empty()) return {{major, minor, patch + 1}, first_prerelease};
  return {version.release, version.prerelease + ".0"};
}

Span narrow(const Alternative& alternative) {
  Span span{{{}, first_prerelease}, {unbounded, ""}};
  for (const auto& [relation, version] : alternative) {
    const bool inclusive = (relation & PJ_EQUAL) != 0;
    if ((relation & PJ_LESS) == 0) {
      span.low = std::max(span.low, inclusive ? version : successor(version), is_less);
    }
    if ((relation & PJ_GREATER) == 0) {
      span.high = std::min(span.high, inclusive ? successor(version) : version, is_less);
    }
  }
  return span;
}

// Sorted, without empty spans, and with those that touch joined.
std::vector<Span> merge(std::vector<Span> spans) {
  std::ranges::sort(spans, is_less, &Span::low);
  std::vector<Span> merged;
  for (Span& span : spans) {
    if (!is_less(span.low, span.high)) continue;
    if (merged.empty() || is_less(merged.back().high, span.low)) {
      merged.push_back(std::move(span));
    } else if (is_less(merged.back().high, span.high)) {
      merged.back().high = std::move(span.high);
    }
  }
  return merged;
}

bool is_below(const pj_semver& version, const int64_t (&bound)[3]) {
  if (version.major != bound[0]) return version.major < bound[0];
  return version.minor != bound[1] ? version.minor < bound[1] : version.patch < bound[2];
}

}  // namespace

struct pj_semver_range {
  std::vector<pj_release_interval> releases;
  std::vector<Span> prereleases;
};

pj_semver_range* pj_semver_range_parse(pj_text source) {
  const auto alternatives = pj::semver::parse_range({source.data, source.size});
  if (!alternatives) return nullptr;
  std::vector<Span> releases;
  std::vector<Span> prereleases;
  for (const Alternative& alternative : *alternatives) {
    const Span span = narrow(alternative);
    releases.push_back({{span.low.release, ""}, {span.high.release, ""}});
    for (const auto& [relation, version] : alternative) {
      if (version.prerelease.empty()) continue;
      prereleases.push_back({std::max(span.low, {version.release, first_prerelease}, is_less),
                             std::min(span.high, {version.release, ""}, is_less)});
    }
  }
  pj_semver_range range{{}, merge(std::move(prereleases))};
  for (const Span& span : merge(std::move(releases))) {
    pj_release_interval& interval = range.releases.emplace_back();
    std::ranges::copy(span.low.release, interval.low);
    std::ranges::copy(span.high.release, interval.high);
  }
  return new pj_semver_range(std::move(range));
}

void pj_semver_range_free(pj_semver_range* range) { delete range; }

bool pj_semver_range_contains(const pj_semver_range* range, const pj_semver* version) {
  if (version->prerelease.size != 0) {
    const auto span = std::ranges::partition_point(
        range->prereleases, [&](const Span& s) { return !precedes(*version, view_of(s.high)); });
    return span != range->prereleases.end() && !precedes(*version, view_of(span->low));
  }
  const auto interval =
      std::ranges::partition_point(range->releases, [&](const pj_release_interval& i) {
        return i.high[0] != unbounded[0] && !is_below(*version, i.high);
      });
  return interval != range->releases.end() && !is_below(*version, interval->low);
}

bool pj_semver_range_has_prerelease(const pj_semver_range* range) {
  return !range->prereleases.empty();
}

size_t pj_semver_range_intervals(const pj_semver_range* range,
                                 const pj_release_interval** intervals) {
  *intervals = range->releases.data();
  return range->releases.size();
}

PJ_DEFINE(pj_semver_in) {
  return pj_set_boolean(
      result, pj_semver_range_contains(static_cast<const pj_semver_range*>(site->data),
                                       static_cast<const pj_semver*>(arguments[0]->as.pointer)));
}

PJ_DEFINE(pj_row_semver_in) {
  const std::unique_ptr<pj_semver_range, decltype(&pj_semver_range_free)> range(
      pj_semver_range_parse(arguments[1]->as.text), pj_semver_range_free);
  if (range == nullptr)
    return pj_fail(context, "%s is not a version range", pj_quote(arguments[1]->as.text).text);
  const pj_site prepared{.data = range.get(), .argument_count = 1};
  return pj_semver_in(context, &prepared, arguments, result);
}
