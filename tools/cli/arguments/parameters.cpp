#include "tools/cli/arguments/parameters.hpp"

#include <algorithm>
#include <deque>

#include "tools/cli/output/messages.hpp"

namespace pj::cli {
namespace {

std::string text_of_file(const std::string& path, const InputSettings& settings) {
  Reading reading;
  try {
    Lookahead text(decoded(decompressed(open_file(path, reading)), settings.encoding, escaped(path),
                           print_warning));
    std::string whole;
    do {
      whole += text.ahead();
      text.skip(text.ahead().size());
    } while (text.fetch());
    return whole;
  } catch (const StreamFault& fault) {
    throw Failure(Status::BadData, escaped(path) + ": " + fault.cause, fault.hint);
  }
}

predjit_value cell(std::string_view text, const Settings& settings) {
  const bool is_null = std::ranges::find(settings.null_texts, text) != settings.null_texts.end();
  return {is_null ? PREDJIT_NULL : PREDJIT_CELL, {.text = {std::data(text), text.size()}}};
}

// An empty line is no value.
std::vector<predjit_value> lines_of(std::string_view text, const Settings& settings) {
  std::vector<predjit_value> values;
  for (const char* at = text.begin(); at < text.end(); at++) {
    std::string_view line(
        at, std::find_if(at, text.end(), [](char byte) { return byte == '\n' || byte == '\r'; }));
    at = line.end();
    if (settings.input.trims) line = trimmed(line);
    if (!line.empty()) values.push_back(cell(line, settings));
    if (at == text.end()) break;
  }
  return values;
}

}  // namespace

void read_parameters(Draft& draft) {
  std::deque<std::string> texts;
  std::deque<std::vector<predjit_value>> values;
  std::vector<predjit_parameter> parameters;
  for (const auto& [name, written] : draft.values) {
    const bool is_quoted =
        written.size() >= 2 && written.starts_with('"') && written.ends_with('"');
    const std::string_view text = is_quoted ? unquoted(written, texts.emplace_back()) : written;
    values.push_back({written.empty() ? predjit_value{} : cell(text, draft)});
    parameters.push_back(predjit::Parameters::value(name.c_str(), values.back()[0]));
  }
  for (const auto& [name, path] : draft.lists) {
    if (path == "-" && (draft.files.empty() || std::ranges::count(draft.files, "-") > 0))
      throw Failure(Status::Usage, "standard input cannot be both a list and the rows");
    values.push_back(lines_of(texts.emplace_back(text_of_file(path, draft.input)), draft));
    parameters.push_back(predjit::Parameters::list(name.c_str(), values.back()));
  }
  for (const predjit_parameter& parameter : parameters)
    draft.parameter_names.emplace_back(parameter.name, parameter.is_list);
  draft.parameters = std::make_shared<predjit::Parameters>(parameters);
}

}  // namespace pj::cli
