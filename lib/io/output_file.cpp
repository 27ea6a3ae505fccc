#include "lib/io/output_file.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

#ifdef __linux__
#include <sys/xattr.h>
#endif

#include <algorithm>
#include <cerrno>
#include <charconv>
#include <cstdio>
#include <cstring>
#include <optional>
#include <system_error>
#include <utility>
#include <vector>

#include <feasor/error.hpp>
#include <feasor/io.hpp>

namespace feasor {
namespace {

namespace fs = std::filesystem;

constexpr unsigned buffer_bytes = 1U << 17U;

[[noreturn]] void refuse(const fs::path& path, int code) {
  throw Error(
      fmt::format("{}: cannot write: {}", path.string(), std::generic_category().message(code)));
}

// The descriptor that a name such as /dev/stdout or /dev/fd/3 stands for. It may lead to a regular
// file, which a rename would orphan, and whose position a second opening would not share.
std::optional<int> named_descriptor(const fs::path& path) {
  if (path == "/dev/stdout") return STDOUT_FILENO;
  if (path == "/dev/stderr") return STDERR_FILENO;
  if (path.parent_path() != "/dev/fd" && path.parent_path() != "/proc/self/fd") return std::nullopt;
  const std::string digits = path.filename().string();
  int descriptor = 0;
  const auto [end, error] =
      std::from_chars(digits.data(), digits.data() + digits.size(), descriptor);
  return error == std::errc() && *end == '\0' ? std::optional(descriptor) : std::nullopt;
}

bool is_device_or_pipe(const fs::path& path) {
  std::error_code error;
  return fs::is_other(path, error);
}

// Access control lists are among them. One that cannot be copied is no reason to fail.
void copy_attributes([[maybe_unused]] const fs::path& from, [[maybe_unused]] int to) {
#ifdef __linux__
  constexpr std::size_t most_bytes = 65536;  // The kernel's limit on the list and on a value.
  std::string names(most_bytes, '\0'), value(most_bytes, '\0');
  const ssize_t length = listxattr(from.c_str(), names.data(), names.size());
  for (const char* name = names.data(); name < names.data() + std::max<ssize_t>(length, 0);
       name += std::strlen(name) + 1) {
    const ssize_t size = getxattr(from.c_str(), name, value.data(), value.size());
    if (size >= 0) fsetxattr(to, name, value.data(), static_cast<std::size_t>(size), 0);
  }
#endif
}

// Copies a whole file over the start of another. Returns false, with errno set, if that fails.
bool copy_bytes(int from, int to, off_t size) {
  std::vector<char> buffer(buffer_bytes);
  for (off_t at = 0; at < size;) {
    const ssize_t got = pread(from, buffer.data(), buffer.size(), at);
    const ssize_t put = got > 0 ? pwrite(to, buffer.data(), static_cast<std::size_t>(got), at) : -1;
    if (put < 0) return false;
    at += put;
  }
  return ftruncate(to, size) == 0 && (fsync(to) == 0 || errno == EINVAL);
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
  if (const std::optional<int> open_one = named_descriptor(path)) {
    // What the program has printed so far comes first.
    if (*open_one == STDOUT_FILENO) std::fflush(stdout);
    descriptor_ = fcntl(*open_one, F_DUPFD_CLOEXEC, 0);
  } else if (is_device_or_pipe(path)) {
    descriptor_ = open(path.c_str(), O_WRONLY | O_APPEND | O_CLOEXEC);
  } else {
    open_temporary();
  }
  if (descriptor_ < 0) fail();
  // zlib closes its copy of the descriptor; ours stays for fsync.
  const int copy = fcntl(descriptor_, F_DUPFD_CLOEXEC, 0);
  stream_ = gzdopen(copy, path.extension() == ".gz" ? "wb" : "wbT");
  if (stream_ == nullptr) fail();
  gzbuffer(stream_, buffer_bytes);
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
    descriptor_ = open(name.c_str(), O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (descriptor_ >= 0) temporary_ = name.string();
    if (descriptor_ < 0 && errno != EEXIST) fail();
  }
  if (replaces) inherit(earlier);
}

// Some file systems have no modes, and that is no reason to fail.
void OutputFile::inherit(const struct stat& earlier) {
  struct stat fresh {};
  const bool same_owner = fstat(descriptor_, &fresh) == 0 && fresh.st_uid == earlier.st_uid &&
                          fresh.st_gid == earlier.st_gid;
  copies_ = earlier.st_nlink > 1 ||
            (!same_owner && fchown(descriptor_, earlier.st_uid, earlier.st_gid) != 0);
  fchmod(descriptor_, earlier.st_mode & 0777U);
  copy_attributes(target_, descriptor_);
}

// Room is reserved first, so that a full disk leaves the earlier text whole. If the copy still
// fails, the temporary file is the only whole one, and it stays.
void OutputFile::copy_into_target() {
  const off_t size = lseek(descriptor_, 0, SEEK_END);
  const int target = open(target_.c_str(), O_WRONLY | O_CLOEXEC);
  if (target < 0) fail();
  const off_t earlier_size = lseek(target, 0, SEEK_END);
  const int lack =
      size > earlier_size ? posix_fallocate(target, earlier_size, size - earlier_size) : 0;
  const bool no_room =
      (lack == ENOSPC || lack == EDQUOT || lack == EFBIG) && ftruncate(target, earlier_size) == 0;
  const int code = no_room ? lack : copy_bytes(descriptor_, target, size) ? 0 : errno;
  close(target);
  if (no_room) refuse(path_, code);
  if (code != 0) {
    throw Error(fmt::format("{}: cannot write: {}; the whole text is in {}", path_.string(),
                            std::generic_category().message(code), std::exchange(temporary_, "")));
  }
  discard();
}

void OutputFile::write(std::string_view text) {
  if (gzfwrite(text.data(), 1, text.size(), stream_) != text.size()) fail();
}

void OutputFile::commit() {
  if (gzclose_w(std::exchange(stream_, nullptr)) != Z_OK) fail();
  if (temporary_.empty()) return;
  if (fsync(descriptor_) != 0 && errno != EINVAL) fail();
  if (copies_) return copy_into_target();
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
  if (const std::optional<int> descriptor = named_descriptor(path)) {
    const int flags = fcntl(*descriptor, F_GETFL);
    if (flags < 0 || (flags & O_ACCMODE) == O_RDONLY) refuse(path, EBADF);
  } else if (!is_device_or_pipe(path)) {
    const detail::OutputFile trial(path);
  } else if (access(path.c_str(), W_OK) != 0) {
    refuse(path, errno);
  }
}

}  // namespace feasor
