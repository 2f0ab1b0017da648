// npm defines a range by rewriting it: build metadata goes, a hyphen range becomes two comparisons,
// operators are joined to their versions, and only then is it split into words. What it accepts
// follows from that order, so the same steps are taken here, each in linear time.
#include "runtime/semver_parser.hpp"

#include <algorithm>

namespace predjit::semver {
namespace {

using std::string;
using std::string_view;

constexpr int kParts = 3;
constexpr string_view kVersionPrefixes = "v= ";

const char* End(string_view text) { return text.data() + text.size(); }

bool Take(string_view& rest, string_view prefix) {
  if (!rest.starts_with(prefix)) return false;
  rest.remove_prefix(prefix.size());
  return true;
}

void SkipAny(string_view& rest, string_view bytes) {
  rest.remove_prefix(std::min(rest.find_first_not_of(bytes), rest.size()));
}

// Steps to `at`, and returns what it passed.
string_view TakeUpTo(string_view& rest, const char* at) {
  const string_view taken(rest.data(), at);
  rest.remove_prefix(taken.size());
  return taken;
}

std::vector<string_view> Split(string_view text, string_view separator) {
  std::vector<string_view> pieces;
  for (size_t at; (at = text.find(separator)) != string_view::npos;) {
    pieces.push_back(text.substr(0, at));
    text.remove_prefix(at + separator.size());
  }
  pieces.push_back(text);
  return pieces;
}

// A version that may stop short or have wildcards: 1, 1.2.x, 1.2.3-beta.
struct Partial {
  Version version;  // zero from the first wildcard on
  int known = 0;    // how many numbers come before any wildcard
  bool number_after_wildcard = false;
};

std::optional<Partial> TakePartial(string_view& rest) {
  SkipAny(rest, kVersionPrefixes);
  Partial partial;
  for (int part = 0; part < kParts; part++) {
    string_view next = rest;
    if (part > 0 && !Take(next, ".")) return partial;
    if (!Take(next, "x") && !Take(next, "X") && !Take(next, "*")) {
      int64_t number = 0;
      if (TakeUpTo(next, pj_scan_semver_number(next.data(), End(next), &number)).empty()) {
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
  const string_view prerelease = TakeUpTo(rest, pj_scan_prerelease(rest.data(), End(rest)));
  if (partial.known == kParts && !prerelease.empty()) {
    partial.version.prerelease = prerelease.substr(1);
  }
  return partial;
}

std::optional<Partial> WholePartial(string_view text) {
  auto partial = TakePartial(text);
  return text.empty() ? partial : std::nullopt;
}

pj_relation TakeRelation(string_view& rest) {
  if (Take(rest, "<")) return Take(rest, "=") ? PJ_LESS_EQUAL : PJ_LESS;
  if (Take(rest, ">")) return Take(rest, "=") ? PJ_GREATER_EQUAL : PJ_GREATER;
  Take(rest, "=");
  return PJ_EQUAL;
}

string Spell(const Version& version, int parts) {
  string text;
  for (int part = 0; part < parts; part++) {
    text += (part == 0 ? "" : ".") + std::to_string(version.release[part]);
  }
  return version.prerelease.empty() ? text : text + "-" + version.prerelease;
}

// ---- Rewriting ----

// One space between words, none around them, and no build metadata.
string Tidy(string_view rest) {
  string tidy;
  TakeUpTo(rest, pj_scan_npm_spaces(rest.data(), End(rest)));
  while (!rest.empty()) {
    if (!TakeUpTo(rest, pj_scan_npm_spaces(rest.data(), End(rest))).empty()) {
      if (!rest.empty()) tidy += ' ';
    } else if (TakeUpTo(rest, pj_scan_build(rest.data(), End(rest))).empty()) {
      tidy += TakeUpTo(rest, rest.data() + 1);
    }
  }
  return tidy;
}

// 1.2 - 2.3.4 becomes >=1.2 <=2.3.4. npm leaves the prefixes of most whole versions in place.
string ExpandHyphen(string_view text) {
  string_view rest = text;
  Take(rest, " ");
  const char* from_begin = rest.data();
  const auto from = TakePartial(rest);
  const string from_text(from_begin, rest.data());
  if (!from || !Take(rest, " - ")) return string(text);
  if (rest.ends_with(' ')) rest.remove_suffix(1);
  const auto to = WholePartial(rest);
  if (!to) return string(text);

  string expanded;
  if (from->known > 0) {
    expanded = ">=" + (from->known == kParts ? from_text : Spell(from->version, from->known));
  }
  if (to->known > 0) {
    const bool as_written = to->known == kParts && to->version.prerelease.empty();
    expanded += " <=" + (as_written ? string(rest) : Spell(to->version, to->known));
  }
  return expanded;
}

// >= 1.2 becomes >=1.2.
string JoinRelations(string_view rest) {
  string joined;
  while (!rest.empty()) {
    const char* begin = rest.data();
    Take(rest, " ");
    TakeRelation(rest);
    joined.append(begin, rest.data());
    const bool spaced = Take(rest, " ");
    const char* version = rest.data();
    if (!TakePartial(rest) && spaced) joined += ' ';
    if (rest.data() == begin) rest.remove_prefix(1);
    joined.append(version, rest.data());
  }
  return joined;
}

// ~ 1.2 becomes ~1.2, and likewise after ~> and ^.
string JoinTildesAndCarets(string_view rest) {
  string joined;
  while (!rest.empty()) {
    if (Take(rest, "~ ") || Take(rest, "~> ")) {
      joined += '~';
    } else if (Take(rest, "^ ")) {
      joined += '^';
    } else {
      joined += TakeUpTo(rest, rest.data() + 1);
    }
  }
  return joined;
}

// ---- Words ----

// The first release after all that share `parts` numbers with this one.
Release After(const Release& release, int parts) {
  Release next{};
  std::copy_n(release.begin(), parts, next.begin());
  next[parts - 1]++;
  return next;
}

bool Add(Alternative& all, pj_relation relation, const Version& version) {
  // npm drops >=0.0.0, which lets in prereleases of 0.0.0.
  if (relation == PJ_GREATER_EQUAL && version.release == Release{} && version.prerelease.empty()) {
    return true;
  }
  all.push_back({relation, version});
  return std::ranges::max(version.release) <= PJ_NPM_MAX_NUMBER &&
         Spell(version, kParts).size() <= PJ_NPM_MAX_LENGTH;
}

// Excludes the prereleases of the bound as well.
bool AddBelow(Alternative& all, const Release& release) {
  return Add(all, PJ_LESS, {release, "0"});
}

// From the version on, while its first `fixed` numbers stay.
bool AddSpan(Alternative& all, const Version& version, int fixed) {
  return fixed == 0 ||
         (Add(all, PJ_GREATER_EQUAL, version) && AddBelow(all, After(version.release, fixed)));
}

bool AddWildcard(Alternative& all, pj_relation relation, const Partial& partial) {
  const Release& release = partial.version.release;
  if (partial.known == 0) return (relation & PJ_EQUAL) != 0 || AddBelow(all, {});
  switch (relation) {
    case PJ_LESS:
      return AddBelow(all, release);
    case PJ_LESS_EQUAL:
      return AddBelow(all, After(release, partial.known));
    case PJ_GREATER:
      return Add(all, PJ_GREATER_EQUAL, {After(release, partial.known), ""});
    case PJ_GREATER_EQUAL:
      return Add(all, relation, partial.version);
    default:
      return AddSpan(all, partial.version, partial.known);
  }
}

// npm overlooks one stray star, with the operator before it.
string WithoutStar(string_view word) {
  const size_t star = word.find('*');
  if (star == string_view::npos) return string(word);
  string_view before = word.substr(0, star);
  if (before.ends_with('=')) before.remove_suffix(1);
  if (before.ends_with('<') || before.ends_with('>')) before.remove_suffix(1);
  return string(before).append(word.substr(star + 1));
}

bool AddComparison(Alternative& all, string_view word) {
  if (word.empty() || word == ">=0.0.0") return true;
  const pj_relation relation = TakeRelation(word);
  pj_semver version;
  if (!pj_parse_semver({word.data(), word.size()}, PJ_SEMVER_NPM, &version)) return false;
  all.push_back({relation,
                 {{version.major, version.minor, version.patch},
                  {version.prerelease.data, version.prerelease.size}}});
  return true;
}

bool AddWord(Alternative& all, string_view word) {
  string_view rest = word;
  if (Take(rest, "^")) {
    const auto partial = WholePartial(rest);
    if (!partial) return false;
    const Release& release = partial->version.release;
    const int through_first_nonzero = release[0] != 0 ? 1 : release[1] != 0 ? 2 : kParts;
    return AddSpan(all, partial->version, std::min(partial->known, through_first_nonzero));
  }
  if (Take(rest, "~>") || Take(rest, "~")) {
    const auto partial = WholePartial(rest);
    return partial && AddSpan(all, partial->version, std::min(partial->known, 2));
  }
  const pj_relation relation = TakeRelation(rest);
  const auto partial = WholePartial(rest);
  if (partial && partial->known < kParts && !partial->number_after_wildcard) {
    return AddWildcard(all, relation, *partial);
  }
  return AddComparison(all, WithoutStar(word));
}

}  // namespace

std::optional<std::vector<Alternative>> ParseRange(string_view source) {
  std::vector<Alternative> alternatives;
  for (const string_view piece : Split(source, "||")) {
    const string words = JoinTildesAndCarets(JoinRelations(ExpandHyphen(Tidy(piece))));
    Alternative& all = alternatives.emplace_back();
    for (const string_view word : Split(words, " ")) {
      if (!AddWord(all, word)) return std::nullopt;
    }
  }
  // An alternative that asks nothing replaces the others, and the prereleases that they allow.
  if (std::ranges::any_of(alternatives, &Alternative::empty)) alternatives.assign(1, {});
  return alternatives;
}

}  // namespace predjit::semver
