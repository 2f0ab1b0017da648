// The files behind the paths that were given.
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstdlib>
#include <filesystem>

#include "tools/cli/input/source.hpp"
#include "tools/cli/output/messages.hpp"

namespace pj::cli {
namespace {

namespace fs = std::filesystem;

bool is_own_start(int descriptor, std::string_view start) {
  std::array<char, 8> first{};
  const ssize_t size = pread(descriptor, first.data(), first.size(), 0);
  return size >= 0 && std::string_view(first.data(), size) == start.substr(0, first.size());
}

int temporary_copy(Lookahead& bytes) {
  const char* folder = std::getenv("TMPDIR");
  std::string path = std::string(folder != nullptr ? folder : "/tmp") + "/predjit-XXXXXX";
  const int descriptor = mkostemp(path.data(), O_CLOEXEC);
  if (descriptor < 0) fail_system("write", path);
  unlink(path.c_str());
  while (!bytes.ahead().empty() || bytes.fetch()) {
    const ssize_t size = write(descriptor, std::data(bytes.ahead()), bytes.ahead().size());
    if (size < 0 && errno != EINTR) fail_system("write", path);
    bytes.skip(std::max<ssize_t>(size, 0));
  }
  return descriptor;
}

// Writers leave their marks and checksums under such names.
bool is_hidden(const fs::path& path) { return path.filename().string().find_first_of("._") == 0; }

void add_files(const fs::path& folder, std::vector<std::string>& files, bool& has_keys) {
  std::vector<fs::directory_entry> entries{fs::directory_iterator(folder), {}};
  std::ranges::sort(entries);
  for (const fs::directory_entry& entry : entries) {
    if (is_hidden(entry.path())) continue;
    if (entry.is_directory()) {
      has_keys |= entry.path().filename().string().find('=') != std::string::npos;
      add_files(entry.path(), files, has_keys);
    } else {
      files.push_back(entry.path());
    }
  }
}

}  // namespace

int seekable(Lookahead& bytes, const std::string& path) {
  struct stat file{};
  if (path != "-" && stat(path.c_str(), &file) == 0 && S_ISREG(file.st_mode)) {
    const int descriptor = open(path.c_str(), O_RDONLY | O_CLOEXEC);
    if (descriptor < 0) fail_system("open", path);
    while (bytes.ahead().size() < 8 && bytes.fetch()) {
    }
    if (is_own_start(descriptor, bytes.ahead())) return descriptor;
    close(descriptor);
  }
  return temporary_copy(bytes);
}

std::vector<std::string> files_in(const std::vector<std::string>& paths) {
  std::vector<std::string> files;
  for (const std::string& path : paths) {
    std::error_code ignored;
    if (path == "-" || !fs::is_directory(path, ignored)) {
      files.push_back(path);
      continue;
    }
    const size_t before = files.size();
    bool has_keys = false;
    try {
      add_files(path, files, has_keys);
    } catch (const fs::filesystem_error& error) {
      errno = error.code().value();
      fail_system("read", error.path1().string());
    }
    if (files.size() == before)
      throw Failure(Status::InputOutput, "the folder " + escaped(path) + " has no files");
    if (has_keys)
      print_warning("folders named key=value in " + escaped(path) + " are not read as columns");
  }
  return files;
}

}  // namespace pj::cli
