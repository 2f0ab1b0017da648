// One file, open and read up to its first record.
#pragma once

#include <string>

#include "tools/cli/input/layout.hpp"
#include "tools/cli/output/messages.hpp"

namespace pj::cli {

struct Input {
  Input(std::unique_ptr<Source> bytes, const std::string& path, const InputSettings& settings)
      : name(path == "-" ? "standard input" : escaped(path)) {
    try {
      text = std::make_unique<Lookahead>(
          decoded(decompressed(std::move(bytes)), settings.encoding, name, settings.warn));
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
