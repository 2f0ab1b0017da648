// Versions in text of any form, by the layouts of the column.
#include "engine/executor/loops/layout_table.hpp"
#include "runtime/semver/semver.h"

namespace pj {
namespace {

constexpr size_t part_count = 3;
constexpr size_t part_digits = size_t{2} * DigitPlaces::field_digits;

// Each number has two fields.
struct VersionDetails {
  static constexpr FieldScales scales{};

  bool is_prerelease = false;
};

std::optional<Layout<VersionDetails>> layout_of(std::string_view text, pj_semver_syntax syntax) {
  pj_semver version;
  // The other two take a part of a text, and which part can depend on its digits.
  if ((syntax != PJ_SEMVER_NPM && syntax != PJ_SEMVER_STRICT) ||
      !pj_parse_semver({std::data(text), text.size()}, syntax, &version)) {
    return std::nullopt;
  }
  Picture picture(text);
  DigitPlaces::Wanted wanted;
  size_t start = version.numbers.data - std::data(text);
  for (size_t part = 1; part <= part_count; part++) {
    const size_t end = std::min(text.find_first_not_of("0123456789", start), text.size());
    if (end - start > part_digits) return std::nullopt;
    if (end - start > 1) picture.allow(start, '1', '9');
    want_digits(wanted, part * part_digits, end, end - start);
    start = end + 1;
  }
  const std::optional<DigitPlaces> places = DigitPlaces::of(wanted);
  if (!places) return std::nullopt;
  return Layout<VersionDetails>{picture, *places, {version.prerelease.size != 0}};
}

}  // namespace

// A prerelease that a zero makes invalid is null all the same.
void read_versions(LoopCall& call) {
  const auto syntax = static_cast<pj_semver_syntax>(call.node->site.option);
  read_by_layouts<VersionDetails>(
      call, [&](std::string_view text) { return layout_of(text, syntax); },
      [keys = call.words(), nulls = &call.result.bits.null](
          int row, const Fields& fields, const VersionDetails& details) PJ_ALWAYS_INLINE {
        constexpr int64_t field = 10'000;
        keys[row] = pj_release_key(fields[0] * field + fields[1], fields[2] * field + fields[3],
                                   fields[4] * field + fields[5]);
        nulls->add_if(details.is_prerelease, row);
        return true;
      });
}

}  // namespace pj
