#include <fcntl.h>
#include <poll.h>
#include <unistd.h>

#include <cerrno>

#include "tools/cli/input/source.hpp"
#include "tools/cli/output/messages.hpp"

namespace pj::cli {
namespace {

class File final : public Source {
 public:
  File(const std::string& path, Reading& reading)
      : name_(path == "-" ? "standard input" : path),
        reading_(reading),
        descriptor_(path == "-" ? dup(STDIN_FILENO) : open(path.c_str(), O_RDONLY | O_CLOEXEC)) {
    if (descriptor_ < 0) fail_system("open", name_);
    // A larger pipe gives larger blocks. For any other file this fails and does no harm.
    constexpr int pipe_bytes = 1 << 20;
    fcntl(descriptor_, F_SETPIPE_SZ, pipe_bytes);
  }
  File(const File&) = delete;
  File& operator=(const File&) = delete;
  ~File() override { close(descriptor_); }

  size_t read(std::span<char> room) override {
    constexpr int milliseconds_between_checks = 50;
    while (!reading_.is_cancelled) {
      if (!wait(milliseconds_between_checks)) continue;
      const ssize_t size = ::read(descriptor_, room.data(), room.size());
      if (size < 0 && errno != EINTR && errno != EAGAIN) fail_system("read", name_);
      if (size < 0) continue;
      reading_.bytes += size;
      return size;
    }
    return 0;
  }

  [[nodiscard]] bool is_ready() const override {
    // Long enough for a program that writes a table to get to its next line.
    constexpr int patience_milliseconds = 20;
    return wait(patience_milliseconds);
  }

 private:
  [[nodiscard]] bool wait(int milliseconds) const {
    pollfd request{.fd = descriptor_, .events = POLLIN};
    return poll(&request, 1, milliseconds) > 0;
  }

  std::string name_;
  Reading& reading_;
  int descriptor_;
};

}  // namespace

bool Lookahead::fetch() {
  constexpr size_t step = size_t{64} << 10;
  if (has_ended_) return false;
  buffer_.erase(0, used_);
  used_ = 0;
  char room[step];
  const size_t size = inner_->read(room);
  buffer_.append(room, size);
  has_ended_ = size == 0;
  return !has_ended_;
}

bool Lookahead::starts_with(std::string_view mark) {
  while (ahead().size() < mark.size() && mark.starts_with(ahead()) && fetch()) {
  }
  return ahead().starts_with(mark);
}

size_t Lookahead::read(std::span<char> room) {
  if (ahead().empty()) return has_ended_ ? 0 : inner_->read(room);
  const size_t size = ahead().copy(room.data(), room.size());
  skip(size);
  return size;
}

std::unique_ptr<Source> open_file(const std::string& path, Reading& reading) {
  return std::make_unique<File>(path, reading);
}

}  // namespace pj::cli
