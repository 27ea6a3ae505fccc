#pragma once

#include <filesystem>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "lib/io/byte_source.hpp"

namespace feasor::detail {

/// Streams the lines of a text file. A line ends with LF, CR LF or CR.
class LineReader {
 public:
  explicit LineReader(const std::filesystem::path& path);

  /// Gives the next line, valid until the next call. Returns false at the end of the file.
  bool next(std::string_view& line);

  /// The number of the line last given, counting from 1.
  std::size_t number() const { return number_; }
  const std::string& name() const { return name_; }

  /// Throws an Error that reads "file:line: cause".
  [[noreturn]] void fail(std::string_view cause) const;

  /// The value of `word`, or a failure that quotes it.
  double real(std::string_view word) const;

 private:
  bool refill();
  void unify_line_ends(std::size_t from);

  std::string name_;
  std::unique_ptr<ByteSource> source_;
  std::vector<char> buffer_;
  std::size_t begin_ = 0;
  std::size_t end_ = 0;
  std::size_t number_ = 0;
  bool after_return_ = false;
};

}  // namespace feasor::detail
