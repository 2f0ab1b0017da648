// One file, open and read up to its first record. Of a columnar one only the format is known.
#pragma once

#include <string>

#include "tools/cli/input/layout.hpp"
#include "tools/cli/output/messages.hpp"

namespace pj::cli {

struct Input {
  Input(std::unique_ptr<Source> bytes, const std::string& path, const InputSettings& settings)
      : name(path == "-" ? "standard input" : escaped(path)) {
    try {
      text = std::make_unique<Lookahead>(decompressed(std::move(bytes)));
      if (const std::optional<Format> format = columnar_format(*text, path, settings)) {
        layout.format = *format;
        return;
      }
      text = std::make_unique<Lookahead>(
          decoded(std::move(text), settings.encoding, name, settings.warn));
      layout = find_layout(*text, path, name, settings);
    } catch (const StreamFault& fault) {
      throw Failure(Status::BadData, place(1) + ": " + fault.cause, fault.hint);
    }
  }

  [[nodiscard]] std::string place(int64_t line) const {
    return name + ", line " + std::to_string(line);
  }

  std::string name;
  std::unique_ptr<Lookahead> text;
  Layout layout;
};

}  // namespace pj::cli
