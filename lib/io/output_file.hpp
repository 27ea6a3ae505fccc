#pragma once

#include <filesystem>
#include <string>
#include <string_view>

struct gzFile_s;
struct stat;

namespace feasor::detail {

/// Writes beside the target and renames on `commit`, so that a failure leaves an earlier file
/// whole. The new file gets that one's owner, group, mode and extended attributes. Where a rename
/// would lose its owner or its hard links, the finished text is copied into it instead.
///
/// A device, a pipe or an open descriptor is written in place. A name that ends in ".gz" gets gzip.
class OutputFile {
 public:
  explicit OutputFile(const std::filesystem::path& path);
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;
  ~OutputFile();

  void write(std::string_view text);
  void commit();

 private:
  void open_temporary();
  void inherit(const struct stat& earlier);
  void copy_into_target();
  void discard();
  [[noreturn]] void fail();

  std::filesystem::path path_;
  std::filesystem::path target_;  // `path_` with its links followed.
  std::string temporary_;
  int descriptor_ = -1;
  gzFile_s* stream_ = nullptr;
  bool copies_ = false;
};

}  // namespace feasor::detail
