#include "engine/ir/attachments.hpp"

#include <algorithm>

#include "engine/ir/printer.hpp"

namespace pj {

NeedleSet::NeedleSet(std::vector<std::string> needles, int option, Cpu cpu)
    : needles_(std::move(needles)) {
  std::vector<pj_text> texts;
  texts.reserve(needles_.size());
  for (const std::string& needle : needles_) texts.push_back({needle.data(), needle.size()});
  prepared_ = literals::LiteralSet::make(texts, option, cpu);
}

std::string NeedleSet::describe() const {
  std::string text;
  for (const std::string& needle : needles_) text += (text.empty() ? "" : " ") + spell(needle);
  return text;
}

size_t NeedleSet::bytes() const {
  size_t total = prepared_->bytes();
  for (const std::string& needle : needles_) total += sizeof(std::string) + needle.size();
  return total;
}

SemverRange::SemverRange(std::string_view text)
    : text_(text),
      range_(pj_semver_range_parse({text_.data(), text_.size()}), pj_semver_range_free) {}

size_t SemverRange::bytes() const {
  // A byte of a range can stand for a pair of comparators and an interval.
  constexpr size_t bytes_for_each_byte = 64;
  return text_.size() * bytes_for_each_byte;
}

}  // namespace pj
