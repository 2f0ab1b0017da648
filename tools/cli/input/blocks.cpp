#include "tools/cli/input/blocks.hpp"

#include <utility>

#include "tools/cli/input/records.hpp"

namespace pj::cli {

BlockReader::BlockReader(Source& text, const Layout& layout, size_t record_bytes,
                         size_t block_bytes)
    : text_(text),
      layout_(layout),
      record_bytes_(record_bytes),
      block_bytes_(block_bytes),
      csv_(layout.syntax),
      json_(layout.is_array) {}

// The end of the last whole record, or 0. The text before `from` has been scanned.
size_t BlockReader::find_boundary(std::string_view text, size_t from) {
  if (layout_.format == Format::Json) {
    json_.scan(text);
    return json_.settled();
  }
  if (layout_.is_table()) return csv_.find_boundary(text, from);
  const void* last = memrchr(text.data() + from, layout_.line_end, text.size() - from);
  return last != nullptr ? static_cast<const char*>(last) - text.data() + 1 : 0;
}

bool BlockReader::next(Block& block) {
  if (has_ended_) return false;
  block.fault.reset();
  size_t filled = rest_.size();
  if (block.buffer.size() < filled) block.buffer.resize(filled);
  std::ranges::copy(rest_, block.buffer.begin());
  block.size = 0;
  try {
    while (block.size == 0 && !has_ended_) {
      if (filled > record_bytes_) throw record_too_long(record_bytes_);
      block.buffer.resize(
          std::max(block.buffer.size(), filled + block_bytes_ + Block::spare_bytes));
      const size_t from = filled;
      filled += text_.read({block.buffer.data() + from, block_bytes_});
      const std::string_view text(block.buffer.data(), filled);
      has_ended_ = filled == from;
      block.size = has_ended_ ? filled : find_boundary(text, from);
      if (layout_.format != Format::Json) continue;
      if (has_ended_) json_.finish(text);
      block.size = json_.settled();
      if (json_.fault() != nullptr) throw StreamFault{json_.fault()};
    }
  } catch (StreamFault& fault) {
    block.fault = std::move(fault);
    has_ended_ = true;
  }
  if (layout_.format == Format::Json) block.json_values = json_.take();
  rest_.assign(block.buffer.begin() + block.size, block.buffer.begin() + filled);
  return true;
}

}  // namespace pj::cli
