// npm defines a range by rewriting it: build metadata goes, a hyphen range becomes two comparisons,
// operators are joined to their versions, and only then is it split into words. What it accepts
// follows from that order, so the same steps are taken here, each in linear time.
#include "runtime/semver/range_parser.hpp"

#include <algorithm>

namespace pj::semver {
namespace {

using std::string;
using std::string_view;

constexpr int part_count = 3;
constexpr string_view version_prefixes = "v= ";

bool take(string_view& rest, string_view prefix) {
  if (!rest.starts_with(prefix)) return false;
  rest.remove_prefix(prefix.size());
  return true;
}

void skip_any(string_view& rest, string_view bytes) {
  rest.remove_prefix(std::min(rest.find_first_not_of(bytes), rest.size()));
}

string_view take_bytes(string_view& rest, size_t size) {
  const string_view taken = rest.substr(0, size);
  rest.remove_prefix(size);
  return taken;
}

// Takes what one of the pj_scan functions steps over.
template <typename Scan, typename... Results>
string_view take_scanned(string_view& rest, Scan scan, Results... results) {
  const char* begin = rest.data();
  return take_bytes(rest, scan(begin, begin + rest.size(), results...) - begin);
}

std::vector<string_view> split(string_view text, string_view separator) {
  std::vector<string_view> pieces;
  for (size_t at; (at = text.find(separator)) != string_view::npos;) {
    pieces.push_back(text.substr(0, at));
    text.remove_prefix(at + separator.size());
  }
  pieces.push_back(text);
  return pieces;
}

// npm's patterns bound their repeats, which shows in the parts that a wildcard makes it ignore.
bool is_too_long(string_view identifier) {
  constexpr size_t most_leading_digits = 256;
  constexpr size_t most_after_first_letter = 250;
  const size_t digits = std::min(identifier.find_first_not_of("0123456789"), identifier.size() - 1);
  return digits > most_leading_digits || identifier.size() - digits - 1 > most_after_first_letter;
}

// A version that may stop short or have wildcards: 1, 1.2.x, 1.2.3-beta.
struct Partial {
  Version version;  // zero from the first wildcard on
  int known = 0;    // how many numbers come before any wildcard
  bool number_after_wildcard = false;
};

std::optional<Partial> take_partial(string_view& rest) {
  skip_any(rest, version_prefixes);
  Partial partial;
  for (int part = 0; part < part_count; part++) {
    string_view next = rest;
    if (part > 0 && !take(next, ".")) return partial;
    if (!take(next, "x") && !take(next, "X") && !take(next, "*")) {
      int64_t number = 0;
      const auto digits = take_scanned(next, pj_scan_semver_number, &number);
      if (digits.empty() || is_too_long(digits)) {
        return part == 0 ? std::nullopt : std::optional(partial);
      }
      if (partial.known < part) {
        partial.number_after_wildcard = true;
      } else {
        partial.version.release[partial.known++] = std::min(number, PJ_NPM_MAX_NUMBER + 1);
      }
    }
    rest = next;
  }
  const string_view prerelease = take_scanned(rest, pj_scan_prerelease);
  if (prerelease.empty()) return partial;
  if (std::ranges::any_of(split(prerelease.substr(1), "."), is_too_long)) return std::nullopt;
  if (partial.known == part_count) partial.version.prerelease = prerelease.substr(1);
  return partial;
}

std::optional<Partial> whole_partial(string_view text) {
  auto partial = take_partial(text);
  return text.empty() ? partial : std::nullopt;
}

pj_relation take_relation(string_view& rest) {
  if (take(rest, "<")) return take(rest, "=") ? PJ_LESS_EQUAL : PJ_LESS;
  if (take(rest, ">")) return take(rest, "=") ? PJ_GREATER_EQUAL : PJ_GREATER;
  take(rest, "=");
  return PJ_EQUAL;
}

string spell(const Version& version, int parts) {
  string text;
  for (int part = 0; part < parts; part++) {
    text += (part == 0 ? "" : ".") + std::to_string(version.release[part]);
  }
  return version.prerelease.empty() ? text : text + "-" + version.prerelease;
}

// ---- Rewriting ----

// One space between words, none around them, and no build metadata.
string tidied(string_view rest) {
  string tidy;
  take_scanned(rest, pj_scan_npm_spaces);
  while (!rest.empty()) {
    if (!take_scanned(rest, pj_scan_npm_spaces).empty()) {
      if (!rest.empty()) tidy += ' ';
    } else if (take_scanned(rest, pj_scan_build).empty()) {
      tidy += take_bytes(rest, 1);
    }
  }
  return tidy;
}

// 1.2 - 2.3.4 becomes >=1.2 <=2.3.4. npm leaves the prefixes of most whole versions in place.
string expand_hyphen(string_view text) {
  string_view rest = text;
  take(rest, " ");
  const auto from_begin = rest.begin();
  const auto from = take_partial(rest);
  const string from_text(from_begin, rest.begin());
  if (!from || !take(rest, " - ")) return string(text);
  if (rest.ends_with(' ')) rest.remove_suffix(1);
  const auto to = whole_partial(rest);
  if (!to) return string(text);

  string expanded;
  if (from->known > 0) {
    expanded = ">=" + (from->known == part_count ? from_text : spell(from->version, from->known));
  }
  if (to->known > 0) {
    const bool as_written = to->known == part_count && to->version.prerelease.empty();
    expanded += " <=" + (as_written ? string(rest) : spell(to->version, to->known));
  }
  return expanded;
}

// >= 1.2 becomes >=1.2.
string join_relations(string_view rest) {
  string joined;
  while (!rest.empty()) {
    const auto begin = rest.begin();
    take(rest, " ");
    take_relation(rest);
    joined.append(begin, rest.begin());
    const bool spaced = take(rest, " ");
    const auto version = rest.begin();
    if (!take_partial(rest) && spaced) joined += ' ';
    if (rest.begin() == begin) rest.remove_prefix(1);
    joined.append(version, rest.begin());
  }
  return joined;
}

// ~ 1.2 becomes ~1.2, and likewise after ~> and ^.
string join_tildes_and_carets(string_view rest) {
  string joined;
  while (!rest.empty()) {
    if (take(rest, "~ ") || take(rest, "~> ")) {
      joined += '~';
    } else if (take(rest, "^ ")) {
      joined += '^';
    } else {
      joined += take_bytes(rest, 1);
    }
  }
  return joined;
}

// ---- Words ----

// The first release after all that share `parts` numbers with this one.
Release release_after(const Release& release, int parts) {
  Release next{};
  std::copy_n(release.begin(), parts, next.begin());
  next[parts - 1]++;
  return next;
}

bool add_comparator(Alternative& all, pj_relation relation, const Version& version) {
  // npm drops >=0.0.0, which lets in prereleases of 0.0.0.
  if (relation == PJ_GREATER_EQUAL && version.release == Release{} && version.prerelease.empty()) {
    return true;
  }
  all.push_back({relation, version});
  return std::ranges::max(version.release) <= PJ_NPM_MAX_NUMBER &&
         spell(version, part_count).size() <= PJ_NPM_MAX_LENGTH;
}

// Excludes the prereleases of the bound as well.
bool add_below(Alternative& all, const Release& release) {
  return add_comparator(all, PJ_LESS, {release, "0"});
}

// From the version on, while its first `fixed` numbers stay.
bool add_span(Alternative& all, const Version& version, int fixed) {
  return fixed == 0 || (add_comparator(all, PJ_GREATER_EQUAL, version) &&
                        add_below(all, release_after(version.release, fixed)));
}

bool add_wildcard(Alternative& all, pj_relation relation, const Partial& partial) {
  const Release& release = partial.version.release;
  if (partial.known == 0) return (relation & PJ_EQUAL) != 0 || add_below(all, {});
  switch (relation) {
    case PJ_LESS:
      return add_below(all, release);
    case PJ_LESS_EQUAL:
      return add_below(all, release_after(release, partial.known));
    case PJ_GREATER:
      return add_comparator(all, PJ_GREATER_EQUAL, {release_after(release, partial.known), ""});
    case PJ_GREATER_EQUAL:
      return add_comparator(all, relation, partial.version);
    default:
      return add_span(all, partial.version, partial.known);
  }
}

// npm overlooks one stray star, with the operator before it.
string without_star(string_view word) {
  const size_t star = word.find('*');
  if (star == string_view::npos) return string(word);
  string_view before = word.substr(0, star);
  if (before.ends_with('=')) before.remove_suffix(1);
  if (before.ends_with('<') || before.ends_with('>')) before.remove_suffix(1);
  return string(before).append(word.substr(star + 1));
}

bool add_comparison(Alternative& all, string_view word) {
  if (word.empty() || word == ">=0.0.0") return true;
  const pj_relation relation = take_relation(word);
  pj_semver version;
  if (!pj_parse_semver({word.data(), word.size()}, PJ_SEMVER_NPM, &version)) return false;
  all.push_back({relation,
                 {{version.major, version.minor, version.patch},
                  {version.prerelease.data, version.prerelease.size}}});
  return true;
}

bool add_word(Alternative& all, string_view word) {
  string_view rest = word;
  if (take(rest, "^")) {
    const auto partial = whole_partial(rest);
    if (!partial) return false;
    const Release& release = partial->version.release;
    const int through_first_nonzero = release[0] != 0 ? 1 : release[1] != 0 ? 2 : part_count;
    return add_span(all, partial->version, std::min(partial->known, through_first_nonzero));
  }
  if (take(rest, "~>") || take(rest, "~")) {
    const auto partial = whole_partial(rest);
    return partial && add_span(all, partial->version, std::min(partial->known, 2));
  }
  const pj_relation relation = take_relation(rest);
  const auto partial = whole_partial(rest);
  if (partial && partial->known < part_count && !partial->number_after_wildcard) {
    return add_wildcard(all, relation, *partial);
  }
  return add_comparison(all, without_star(word));
}

}  // namespace

std::optional<std::vector<Alternative>> parse_range(string_view source) {
  std::vector<Alternative> alternatives;
  for (const string_view piece : split(source, "||")) {
    const string words = join_tildes_and_carets(join_relations(expand_hyphen(tidied(piece))));
    Alternative& all = alternatives.emplace_back();
    for (const string_view word : split(words, " ")) {
      if (!add_word(all, word)) return std::nullopt;
    }
  }
  // An alternative that asks nothing replaces the others, and the prereleases that they allow.
  if (std::ranges::any_of(alternatives, &Alternative::empty)) alternatives.assign(1, {});
  return alternatives;
}

}  // namespace pj::semver
