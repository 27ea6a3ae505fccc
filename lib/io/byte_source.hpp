#pragma once

#include <cstddef>
#include <filesystem>
#include <memory>
#include <span>

namespace feasor::detail {

/// A stream of bytes.
class ByteSource {
 public:
  virtual ~ByteSource() = default;
  /// Fills `buffer`, short only at the end. Returns the number of bytes.
  virtual std::size_t read(std::span<char> buffer) = 0;
};

/// The text of a file: unzipped, without a byte-order mark, and turned from UTF-16 into UTF-8.
/// Archives and other compressions are refused with advice.
std::unique_ptr<ByteSource> open_text(const std::filesystem::path& path);

}  // namespace feasor::detail
