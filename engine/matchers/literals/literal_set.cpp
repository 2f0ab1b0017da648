// A set of needles. The searches go by bytes and know only the case of ASCII, so needles, and rows
// where it matters, are first put in a normal form in which that is the same as going by
// characters.
#include "engine/matchers/literals/literal_set.hpp"

#include <string>
#include <variant>

#include "engine/matchers/literals/search.hpp"
#include "engine/matchers/operations.h"
#include "runtime/text/find.h"
#include "runtime/text/unicode.h"

namespace pj::literals {
namespace {

using std::string_view;

constexpr size_t max_growth = 2;

// Folds, and gives each invalid byte an overlong encoding, which no part of a character equals.
// `out` has room for max_growth times the text.
string_view normalize(pj_text text, bool any_case, char* out) {
  size_t size = 0;
  for (const char *at = text.data, *end = at + text.size; at < end;) {
    const uint32_t c = pj_decode(&at, end);
    if (c < 0x80) {
      out[size++] = any_case ? pj_lower_ascii(static_cast<char>(c)) : static_cast<char>(c);
    } else if (c < PJ_INVALID_BASE) {
      size += pj_encode(any_case ? pj_fold(c) : c, out + size);
    } else {
      out[size++] = static_cast<char>(0xC0 | (c >> 6 & 1));
      out[size++] = static_cast<char>(0x80 | (c & 0x3F));
    }
  }
  return {out, size};
}

// Needles that may stand anywhere. The shortest one bounds what a filter can look at, so the very
// short are searched for apart, lest they spoil it for the rest.
class Anywhere {
 public:
  Anywhere(std::span<const string_view> needles, bool any_case, Cpu cpu) {
    const size_t long_size = needles.size() <= Search::few_needles ? 3 : 4;
    std::vector<string_view> classes[3];
    for (const string_view needle : needles) {
      has_empty_ |= needle.empty();
      classes[needle.size() >= long_size ? 2 : needle.size() > 1 ? 1 : 0].push_back(needle);
    }
    for (const auto& members : classes) {
      if (members.empty() || has_empty_) continue;
      searches_.push_back(std::make_unique<Search>(members, any_case, cpu));
    }
  }

  bool matches(string_view text, size_t& /*words*/) const {
    for (const auto& search : searches_) {
      if (search->matches(text)) return true;
    }
    return has_empty_;
  }

  bool find_in_rows(const char* bytes, const int32_t* offsets, uint64_t* found,
                    size_t count) const {
    return !has_empty_ && std::ranges::all_of(searches_, [&](const auto& search) {
      return search->find_in_rows(bytes, offsets, found, count);
    });
  }

  size_t bytes() const {
    size_t sum = 0;
    for (const auto& search : searches_) sum += search->bytes();
    return sum;
  }

 private:
  bool has_empty_ = false;
  std::vector<std::unique_ptr<Search>> searches_;
};

using Index = std::variant<Anywhere, Table<PJ_AT_START>, Table<PJ_AT_END>, Table<PJ_WHOLE>>;

Index make_index(std::span<const string_view> needles, int anchor, bool any_case, Cpu cpu) {
  switch (anchor) {
    case PJ_AT_START:
      return Table<PJ_AT_START>(needles, any_case);
    case PJ_AT_END:
      return Table<PJ_AT_END>(needles, any_case);
    case PJ_WHOLE:
      return Table<PJ_WHOLE>(needles, any_case);
    default:
      return Anywhere(needles, any_case, cpu);
  }
}

class IndexedSet final : public LiteralSet {
 public:
  IndexedSet(std::span<const pj_text> needles, int option, Cpu cpu)
      : anchor_(option & PJ_WHOLE),
        any_case_((option & PJ_IGNORE_CASE) != 0),
        index_(make_index(store(needles), anchor_, any_case_, cpu)) {}

  bool matches(pj_context* context, pj_text text) const override {
    if (anchor_ != PJ_ANYWHERE && text.size > deciding_bytes_) {
      text = {anchor_ == PJ_AT_END ? text.data + text.size - deciding_bytes_ : text.data,
              deciding_bytes_};
    }
    string_view normal(text.data, text.size);
    if (needs_normal_form(text)) {
      normal = normalize(text, any_case_, pj_text_buffer(context, max_growth * text.size));
    }
    size_t words = 0;
    return std::visit([&](const auto& index) { return index.matches(normal, words); }, index_);
  }

  bool find_in_rows(const char* bytes, const int32_t* offsets, uint64_t* found,
                    size_t count) const override {
    // The scan comes first, since it fetches the text sooner.
    return std::get<Anywhere>(index_).find_in_rows(bytes, offsets, found, count) &&
           !needs_normal_form(
               {bytes + offsets[0], static_cast<size_t>(offsets[count] - offsets[0])});
  }

  size_t bytes() const override {
    return sizeof *this + pool_.capacity() +
           std::visit([](const auto& index) { return index.bytes(); }, index_);
  }

 private:
  std::vector<string_view> store(std::span<const pj_text> needles) {
    size_t room = 0;
    for (const pj_text needle : needles) {
      const bool ascii = pj_is_ascii(needle);
      room += ascii ? needle.size : max_growth * needle.size;
      all_ascii_ &= ascii;
      all_valid_ &= ascii || pj_is_valid_utf8(needle);
    }
    pool_.resize(room);
    std::vector<string_view> stored;
    stored.reserve(needles.size());
    char* out = pool_.data();
    for (const pj_text needle : needles) {
      const size_t size = stored.emplace_back(normalize(needle, any_case_, out)).size();
      out += size;
      deciding_bytes_ = std::max(deciding_bytes_, (size + 1) * PJ_MAX_CHARACTER_BYTES);
    }
    return stored;
  }

  bool needs_normal_form(pj_text text) const {
    if (all_valid_ && !any_case_) return false;
    return all_ascii_ ? pj_has_ascii_variant(text) : !pj_is_ascii(text);
  }

  int anchor_;
  bool any_case_;
  bool all_ascii_ = true;
  bool all_valid_ = true;
  // How much of a row decides an anchored match, however its normal form shrinks.
  size_t deciding_bytes_ = 0;
  std::string pool_;
  Index index_;
};

}  // namespace

std::unique_ptr<LiteralSet> LiteralSet::make(std::span<const pj_text> needles, int option,
                                             Cpu cpu) {
  return std::make_unique<IndexedSet>(needles, option, cpu);
}

}  // namespace pj::literals

PJ_DEFINE(pj_match_any) {
  const auto* needles = static_cast<const pj::literals::LiteralSet*>(site->data);
  return pj_set_boolean(result, needles->matches(context, arguments[0]->as.text));
}
