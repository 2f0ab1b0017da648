// Makes UTF-8 of the input. A byte-order mark or the zeros of UTF-16 settle the encoding at the
// start. Otherwise nothing depends on it until the first byte above ASCII, so it is decided there.
#include <fmt/core.h>
#include <iconv.h>

#include <algorithm>
#include <cerrno>
#include <cstring>

#include "tools/cli/input/source.hpp"
#include "tools/cli/output/messages.hpp"

namespace pj::cli {
namespace {

using namespace std::string_view_literals;

constexpr const char* encoding_hint =
    "name its encoding with --encoding, such as --encoding windows-1252";

bool is_high(char byte) { return (byte & 0x80) != 0; }

bool is_utf8_name(std::string name) {
  std::erase(name, '-');
  return strcasecmp(name.c_str(), "utf8") == 0;
}

size_t ascii_prefix(std::string_view text) {
  constexpr size_t step = 64;
  size_t size = 0;
  for (; size + step <= text.size(); size += step) {
    char all = 0;
    for (size_t i = 0; i < step; i++) all = static_cast<char>(all | text[size + i]);
    if (is_high(all)) break;
  }
  while (size < text.size() && !is_high(text[size])) size++;
  return size;
}

// Western text has its accents one or two at a time, and next to never by chance as valid UTF-8.
bool looks_like_windows_1252(std::string_view text) {
  constexpr size_t longest_run = 3;
  constexpr std::string_view unlikely = "\0\x81\x8d\x8f\x90\x9d\xfe\xff"sv;
  size_t run = 0;
  bool has_high = false;
  for (size_t i = 0; i < text.size(); i++) {
    run = is_high(text[i]) ? run + 1 : 0;
    has_high |= run > 0;
    if (run > longest_run || unlikely.find(text[i]) != std::string_view::npos ||
        character_size(text.substr(i)) > 1) {
      return false;
    }
  }
  return has_high;
}

std::string marked_encoding(Lookahead& input) {
  constexpr std::pair<std::string_view, const char*> marks[] = {{utf8_mark, "UTF-8"},
                                                                {"\xff\xfe\0\0"sv, "UTF-32LE"},
                                                                {"\0\0\xfe\xff"sv, "UTF-32BE"},
                                                                {"\xff\xfe", "UTF-16LE"},
                                                                {"\xfe\xff", "UTF-16BE"}};
  constexpr size_t longest_mark = 4;
  constexpr size_t sample_bytes = 256;
  const auto needs_more = [&] {
    return input.ahead().size() < longest_mark &&
           input.ahead().find('\n') == std::string_view::npos;
  };
  while (input.ahead().size() < sample_bytes && (needs_more() || input.can_fetch_at_once()) &&
         input.fetch()) {
  }
  for (const auto& [mark, encoding] : marks) {
    if (input.ahead().starts_with(mark)) return encoding;
  }
  // In UTF-16 most text has a zero in every other byte.
  const std::string_view sample = input.ahead().substr(0, sample_bytes);
  size_t zeros[2] = {};
  for (size_t i = 0; i < sample.size(); i++) zeros[i % 2] += sample[i] == '\0' ? 1 : 0;
  const size_t enough = std::max<size_t>(2, sample.size() / 4);
  if (zeros[1] >= enough && zeros[0] < zeros[1] / 8 + 1) return "UTF-16LE";
  return zeros[0] >= enough && zeros[1] < zeros[0] / 8 + 1 ? "UTF-16BE" : "";
}

class Decoder final : public Source {
 public:
  Decoder(std::unique_ptr<Source> source, const std::string& encoding, std::string name, Warn warn)
      : input_(std::move(source)), name_(std::move(name)), warn_(warn) {
    const std::string marked = marked_encoding(input_);
    const bool is_certain =
        is_high(input_.ahead().empty() ? ' ' : input_.ahead()[0]) && !marked.empty();
    choose(encoding.empty() || is_certain ? marked : encoding);
  }
  Decoder(const Decoder&) = delete;
  Decoder& operator=(const Decoder&) = delete;
  ~Decoder() override {
    if (converter_ != nullptr) iconv_close(converter_);
  }

  size_t read(std::span<char> room) override {
    if (converter_ != nullptr) return convert(room);
    if (!encoding_.empty()) return input_.read(room);
    const size_t size = input_.read(room);
    const size_t plain = ascii_prefix({room.data(), size});
    if (plain == size) return size;
    input_.put_back({room.data() + plain, size - plain});
    if (plain > 0) return plain;
    guess();
    return read(room);
  }

  [[nodiscard]] bool is_ready() const override { return input_.is_ready(); }

 private:
  void choose(const std::string& encoding) {
    encoding_ = encoding;
    if (!encoding.empty() && !is_utf8_name(encoding))
      converter_ = iconv_open("UTF-8", encoding.c_str());
  }

  void guess() {
    constexpr size_t sample_bytes = size_t{64} << 10;
    const auto has_line = [&] {
      return input_.ahead().find_first_of("\r\n") != std::string_view::npos;
    };
    while (input_.ahead().size() < sample_bytes && (!has_line() || input_.can_fetch_at_once()) &&
           input_.fetch()) {
    }
    const bool is_western = looks_like_windows_1252(input_.ahead().substr(0, sample_bytes));
    if (is_western) {
      warn_(
          fmt::format("{} is not UTF-8, so it is read as Windows-1252\nhint: if that is wrong, "
                      "name its encoding with --encoding",
                      name_));
    }
    choose(is_western ? "WINDOWS-1252" : "UTF-8");
  }

  size_t convert(std::span<char> room) {
    for (;;) {
      char* from = const_cast<char*>(input_.ahead().data());
      size_t from_left = input_.ahead().size();
      char* to = room.data();
      size_t to_left = room.size();
      const bool is_stuck =
          iconv(converter_, &from, &from_left, &to, &to_left) == static_cast<size_t>(-1) &&
          errno == EILSEQ;
      input_.skip(input_.ahead().size() - from_left);
      if (to_left < room.size()) return room.size() - to_left;
      if (is_stuck || (!input_.fetch() && from_left > 0)) {
        throw StreamFault{fmt::format("the text is not valid {}", encoding_), encoding_hint};
      }
      if (!input_.has_ended()) continue;
      // In some code pages iconv holds a letter back, in case an accent follows it.
      iconv(converter_, nullptr, nullptr, &to, &to_left);
      return room.size() - to_left;
    }
  }

  Lookahead input_;
  std::string name_;
  Warn warn_;
  std::string encoding_;  // empty while all has been ASCII
  iconv_t converter_ = nullptr;
};

}  // namespace

bool is_known_encoding(const std::string& encoding) {
  iconv_t converter = iconv_open("UTF-8", encoding.c_str());
  return reinterpret_cast<intptr_t>(converter) != -1 && iconv_close(converter) == 0 &&
         !encoding.empty();
}

std::unique_ptr<Source> decoded(std::unique_ptr<Source> source, const std::string& encoding,
                                const std::string& name, Warn warn) {
  auto text = std::make_unique<Lookahead>(
      std::make_unique<Decoder>(std::move(source), encoding, name, warn));
  if (text->fetch() && text->ahead().starts_with(utf8_mark)) text->skip(utf8_mark.size());
  return text;
}

}  // namespace pj::cli
