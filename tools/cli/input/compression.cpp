#include <fmt/core.h>
#include <zlib.h>
#include <zstd.h>

#include <algorithm>

#include "tools/cli/input/source.hpp"

namespace pj::cli {
namespace {

using namespace std::string_view_literals;

// An archive is any number of members, one after another.
class Decompressor : public Source {
 public:
  Decompressor(std::unique_ptr<Lookahead> input, const char* kind)
      : input_(std::move(input)), kind_(kind) {}

  size_t read(std::span<char> room) override {
    for (;;) {
      // What came out before a fault is still good, so the fault has waited for this call.
      if (fault_ != nullptr)
        throw StreamFault{fmt::format("the {} archive is damaged: {}", kind_, fault_)};
      if (input_->ahead().empty() && !may_have_output_ && !input_->fetch()) {
        if (is_between_members_) return 0;
        throw StreamFault{fmt::format("the {} archive is truncated", kind_)};
      }
      const Progress progress = inflate_some(input_->ahead(), room);
      fault_ = progress.fault;
      input_->skip(progress.taken);
      if (progress.taken > 0 || progress.made > 0) is_between_members_ = progress.ends_member;
      may_have_output_ = progress.made == room.size() && !progress.ends_member;
      if (progress.made > 0) return progress.made;
    }
  }

  [[nodiscard]] bool is_ready() const override { return may_have_output_ || input_->is_ready(); }

 protected:
  struct Progress {
    size_t taken = 0;
    size_t made = 0;
    bool ends_member = false;
    const char* fault = nullptr;
  };

  virtual Progress inflate_some(std::string_view input, std::span<char> room) = 0;

 private:
  std::unique_ptr<Lookahead> input_;
  const char* kind_;
  const char* fault_ = nullptr;
  bool is_between_members_ = true;
  bool may_have_output_ = false;
};

class Gzip final : public Decompressor {
 public:
  explicit Gzip(std::unique_ptr<Lookahead> input) : Decompressor(std::move(input), "gzip") {
    constexpr int with_gzip_header = 16;
    if (inflateInit2(&stream_, MAX_WBITS + with_gzip_header) != Z_OK) throw std::bad_alloc();
  }
  ~Gzip() override { inflateEnd(&stream_); }

 private:
  Progress inflate_some(std::string_view input, std::span<char> room) override {
    // Tapes and some uploads pad an archive with zeros. No member starts with one.
    if (stream_.total_in == 0 && input.starts_with('\0'))
      return {std::min(input.find_first_not_of('\0'), input.size()), 0, true};
    stream_.next_in = reinterpret_cast<Bytef*>(const_cast<char*>(input.data()));
    stream_.avail_in = static_cast<uInt>(input.size());
    stream_.next_out = reinterpret_cast<Bytef*>(room.data());
    stream_.avail_out = static_cast<uInt>(room.size());
    const int status = inflate(&stream_, Z_NO_FLUSH);
    Progress progress{input.size() - stream_.avail_in, room.size() - stream_.avail_out,
                      status == Z_STREAM_END};
    if (progress.ends_member) inflateReset(&stream_);
    if (status != Z_OK && status != Z_STREAM_END && status != Z_BUF_ERROR) {
      progress.fault = stream_.msg != nullptr ? stream_.msg : zError(status);
    }
    return progress;
  }

  z_stream stream_{};
};

class Zstd final : public Decompressor {
 public:
  explicit Zstd(std::unique_ptr<Lookahead> input) : Decompressor(std::move(input), "zstd") {
    if (!stream_) throw std::bad_alloc();
    // zstd --long writes windows that the library refuses by default.
    ZSTD_DCtx_setParameter(stream_.get(), ZSTD_d_windowLogMax,
                           ZSTD_dParam_getBounds(ZSTD_d_windowLogMax).upperBound);
  }

 private:
  Progress inflate_some(std::string_view input, std::span<char> room) override {
    ZSTD_inBuffer from{input.data(), input.size(), 0};
    ZSTD_outBuffer to{room.data(), room.size(), 0};
    const size_t status = ZSTD_decompressStream(stream_.get(), &to, &from);
    return {from.pos, to.pos, status == 0,
            ZSTD_isError(status) != 0 ? ZSTD_getErrorName(status) : nullptr};
  }

  std::unique_ptr<ZSTD_DCtx, decltype(&ZSTD_freeDCtx)> stream_{ZSTD_createDCtx(), ZSTD_freeDCtx};
};

// For a magic number whose byte at `place` is any from that of `magic` to `last`.
bool starts_with_any(Lookahead& input, std::string magic, size_t place, char last) {
  for (; magic[place] <= last; magic[place]++) {
    if (input.starts_with(magic)) return true;
  }
  return false;
}

[[noreturn]] void refuse(std::string_view kind) {
  throw StreamFault{fmt::format("this is {}, which predjit does not read", kind),
                    "unpack it, or export it as CSV or JSON Lines"};
}

}  // namespace

std::unique_ptr<Source> decompressed(std::unique_ptr<Source> source) {
  auto input = std::make_unique<Lookahead>(std::move(source));
  if (input->starts_with("\x1f\x8b")) return std::make_unique<Gzip>(std::move(input));
  // The second is a skippable frame, with which pzstd begins.
  if (input->starts_with("\x28\xb5\x2f\xfd") ||
      starts_with_any(*input, "\x50\x2a\x4d\x18", 0, '\x5f')) {
    return std::make_unique<Zstd>(std::move(input));
  }
  constexpr std::pair<std::string_view, std::string_view> others[] = {
      {"PK\3\4", "a zip archive or an Excel workbook"},
      {"\xd0\xcf\x11\xe0", "an old Excel workbook"},
      {"\xfd"
       "7zXZ\0"sv,
       "an xz archive"},
      {"\x04\x22\x4d\x18", "an lz4 archive"},
      {"SQLite format 3\0"sv, "a SQLite database"}};
  for (const auto& [magic, kind] : others) {
    if (input->starts_with(magic)) refuse(kind);
  }
  // The level, then the mark of a block, or of the end if it has none.
  for (const char* magic : {"BZh11AY&SY", "BZh1\x17rE8P\x90"}) {
    if (starts_with_any(*input, magic, 3, '9')) refuse("a bzip2 archive");
  }
  return input;
}

}  // namespace pj::cli
