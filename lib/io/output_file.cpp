#include "lib/io/output_file.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

#include <cerrno>
#include <system_error>
#include <utility>

#include <feasor/error.hpp>
#include <feasor/io.hpp>

namespace feasor {
namespace {

namespace fs = std::filesystem;

[[noreturn]] void refuse(const fs::path& path, int code) {
  throw Error(
      fmt::format("{}: cannot write: {}", path.string(), std::generic_category().message(code)));
}

// /dev/stdout may lead to a regular file, which the shell holds open and a rename would orphan.
bool written_in_place(const fs::path& path) {
  std::error_code error;
  const std::string name = path.string();
  return fs::is_other(path, error) || name.starts_with("/dev/std") ||
         name.starts_with("/dev/fd/") || name.starts_with("/proc/self/fd/");
}

fs::path follow_links(fs::path path) {
  std::error_code error;
  for (int depth = 0; depth < 40 && fs::is_symlink(path, error); ++depth) {
    path = path.parent_path() / fs::read_symlink(path, error);
  }
  return path;
}

}  // namespace

namespace detail {

OutputFile::OutputFile(const fs::path& path) : path_(path), target_(follow_links(path)) {
  if (written_in_place(path)) {
    descriptor_ = open(path.c_str(), O_WRONLY | O_APPEND | O_CLOEXEC);
  } else {
    open_temporary();
  }
  if (descriptor_ < 0) fail();
  // zlib closes its copy of the descriptor; ours stays for fsync.
  const int copy = fcntl(descriptor_, F_DUPFD_CLOEXEC, 0);
  stream_ = gzdopen(copy, path.extension() == ".gz" ? "wb" : "wbT");
  if (stream_ == nullptr) fail();
  gzbuffer(stream_, 1U << 17U);
}

OutputFile::~OutputFile() { discard(); }

void OutputFile::open_temporary() {
  struct stat earlier {};
  const bool replaces = stat(target_.c_str(), &earlier) == 0;
  if (path_.empty() || (!replaces && errno != ENOENT)) fail();
  if (replaces && S_ISDIR(earlier.st_mode)) refuse(path_, EISDIR);
  if (replaces && access(target_.c_str(), W_OK) != 0) fail();
  for (int attempt = 0; descriptor_ < 0; ++attempt) {
    const fs::path name = target_.parent_path() / fmt::format(".feasor-{}-{}", getpid(), attempt);
    descriptor_ = open(name.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (descriptor_ >= 0) temporary_ = name.string();
    if (descriptor_ < 0 && errno != EEXIST) fail();
  }
  // Some file systems have no modes, and that is no reason to fail.
  if (replaces) fchmod(descriptor_, earlier.st_mode & 0777U);
}

void OutputFile::write(std::string_view text) {
  if (gzfwrite(text.data(), 1, text.size(), stream_) != text.size()) fail();
}

void OutputFile::commit() {
  if (gzclose_w(std::exchange(stream_, nullptr)) != Z_OK) fail();
  if (temporary_.empty()) return;
  if (fsync(descriptor_) != 0 && errno != EINVAL) fail();
  if (rename(temporary_.c_str(), target_.c_str()) != 0) fail();
  temporary_.clear();
}

void OutputFile::discard() {
  if (stream_ != nullptr) gzclose_w(std::exchange(stream_, nullptr));
  if (descriptor_ >= 0) close(std::exchange(descriptor_, -1));
  if (!temporary_.empty()) unlink(temporary_.c_str());
  temporary_.clear();
}

void OutputFile::fail() {
  const int code = errno;
  discard();
  refuse(path_, code);
}

}  // namespace detail

void write_text(const fs::path& path, std::string_view text) {
  detail::OutputFile file(path);
  file.write(text);
  file.commit();
}

void check_writable(const fs::path& path) {
  if (!written_in_place(path)) {
    const detail::OutputFile trial(path);
  } else if (access(path.c_str(), W_OK) != 0) {
    refuse(path, errno);
  }
}

}  // namespace feasor
