// The readers of the command line. An input is a letter that chooses the settings, then a file. Its
// records must not depend on how the bytes arrive, where blocks end or which vectors scan them.
#include <gtest/gtest.h>

#include "tests/fuzz/targets.hpp"
#include "tools/cli/input/input.hpp"
#include "tools/cli/input/records.hpp"

namespace pj::testing {
namespace {

using namespace pj::cli;

// An archive of a few hundred bytes can hold gigabytes.
constexpr size_t most_text_bytes = size_t{16} << 10;

class Pieces final : public Source {
 public:
  Pieces(std::string_view bytes, size_t piece_bytes, bool is_prompt)
      : bytes_(bytes), piece_bytes_(piece_bytes), is_prompt_(is_prompt) {}

  size_t read(std::span<char> room) override {
    const size_t size = bytes_.copy(room.data(), std::min(room.size(), piece_bytes_));
    bytes_.remove_prefix(size);
    return size;
  }
  [[nodiscard]] bool is_ready() const override { return is_prompt_; }

 private:
  std::string_view bytes_;
  size_t piece_bytes_;
  bool is_prompt_;
};

InputSettings settings_for(char letter) {
  const std::map<char, Format> formats{{'c', Format::Csv},
                                       {'t', Format::Tsv},
                                       {'j', Format::Json},
                                       {'n', Format::JsonLines},
                                       {'l', Format::Lines}};
  InputSettings settings{.warn = [](std::string_view) {}};
  if (formats.contains(letter)) settings.format = formats.at(letter);
  if (letter == 'w') settings.wanted_columns = {"a", "b"};
  if (letter == 'h') settings.has_header = false;
  if (letter == 's') settings.skipped_lines = 1;
  if (letter == 'q') settings.has_quotes = false;
  if (letter == 'd') settings.drops_filler = settings.trims = true;
  if (letter == 'q' || letter == 'd') settings.format = Format::Csv;
  if (letter == 'e') settings.encoding = "shift_jis";
  return settings;
}

struct Outcome {
  std::vector<std::string> parts;  // the header, and each row with its cells and faults
  int64_t lines = 0;
  bool has_failed = false;
};

void add_records(const Records& records, size_t width, std::vector<std::string>& parts) {
  const size_t first = parts.size();
  for (size_t row = 0; row < records.rows().size(); row++) {
    std::string& part = parts.emplace_back(records.rows()[row]);
    for (size_t column = 0; column < width; column++) {
      part.append("|").append(records.cells(column).at(row).text());
    }
  }
  for (const RowFault& fault : records.faults()) parts.at(first + fault.row) += fault.fault.cause;
}

Outcome read_all(Pieces pieces, const InputSettings& settings, size_t block_bytes) {
  Outcome outcome;
  try {
    const Input input(std::make_unique<Pieces>(std::move(pieces)), "-", settings);
    const Layout& layout = input.layout;
    outcome.parts = layout.columns;
    outcome.parts.push_back(layout.header);
    outcome.lines = layout.lines_before;
    if (layout.is_table() && layout.columns.empty()) return outcome;
    std::vector<size_t> columns(layout.is_table() ? layout.columns.size() : 1);
    std::ranges::generate(columns, [next = size_t{0}]() mutable { return next++; });
    BlockReader reader(*input.text, layout, settings, block_bytes);
    Records records(layout, columns, settings);
    for (Block block; reader.next(block);) {
      records.split(block);
      add_records(records, columns.size(), outcome.parts);
      outcome.lines += records.lines();
      outcome.has_failed |= block.fault.has_value();
    }
  } catch (const Failure& failure) {
    EXPECT_EQ(failure.status, Status::BadData) << failure.what();
    outcome.has_failed = true;
  }
  return outcome;
}

bool is_too_large(std::string_view file) {
  try {
    Lookahead text(decompressed(std::make_unique<Pieces>(file, file.size(), true)));
    while (text.ahead().size() <= most_text_bytes && text.fetch()) {
    }
    return !text.has_ended();
  } catch (const StreamFault&) {
    return false;
  }
}

}  // namespace

void read_file_in_pieces(const std::string& input) {
  if (input.empty()) return;
  const std::string_view file = std::string_view(input).substr(1);
  if (is_too_large(file)) return;
  InputSettings settings = settings_for(input[0]);
  constexpr size_t least_block_bytes = 16;
  scanning_cpu = Cpu::Baseline;
  const Outcome whole = read_all({file, file.size(), true}, settings, 4 * most_text_bytes);
  scanning_cpu = host_cpu();
  for (const auto& [piece_bytes, block_bytes] : {std::pair<size_t, size_t>(1, least_block_bytes),
                                                 {67, least_block_bytes + file.size() % 99}}) {
    const Outcome cut = read_all({file, piece_bytes, true}, settings, block_bytes);
    ASSERT_EQ(cut.has_failed, whole.has_failed) << piece_bytes;
    // How much of a damaged stream comes before its fault is up to the decompressor.
    if (whole.has_failed) continue;
    ASSERT_EQ(cut.parts, whole.parts) << piece_bytes;
    ASSERT_EQ(cut.lines, whole.lines) << piece_bytes;
  }
  // A slow pipe shows less of itself before it is judged, and a limit cuts it short.
  settings.record_bytes = 1 + file.size() % 61;
  read_all({file, 3, false}, settings, least_block_bytes);
}

}  // namespace pj::testing
