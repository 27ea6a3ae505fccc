// What the libFuzzer targets share. A reader may refuse its input with an Error; anything else that
// escapes, and any broken promise, is a finding.
#pragma once

#include <unistd.h>

#include <cstdint>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <string>
#include <string_view>

#include <feasor/error.hpp>

namespace feasor::fuzz {

inline void expect(bool holds) {
  if (!holds) std::abort();
}

/// A file in a folder of this process's own.
class File {
 public:
  explicit File(std::string_view bytes = {}) : path_(folder() / std::to_string(++open_files)) {
    std::filesystem::create_directory(folder());
    std::ofstream(path_, std::ios::binary) << bytes;
  }
  File(const File&) = delete;
  File& operator=(const File&) = delete;
  ~File() {
    std::filesystem::remove(path_);
    if (--open_files == 0) std::filesystem::remove(folder());
  }

  const std::filesystem::path& path() const { return path_; }

  static std::filesystem::path folder() {
    static const auto name =
        std::filesystem::temp_directory_path() / ("feasor-fuzz-" + std::to_string(getpid()));
    return name;
  }

 private:
  static inline int open_files = 0;
  std::filesystem::path path_;
};

void check(std::string_view bytes);

}  // namespace feasor::fuzz

// NOLINTNEXTLINE(readability-identifier-naming, misc-definitions-in-headers)
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  try {
    feasor::fuzz::check({reinterpret_cast<const char*>(data), size});
  } catch (const feasor::Error& error) {
    feasor::fuzz::expect(
        std::string_view(error.what()).starts_with(feasor::fuzz::File::folder().string()));
  }
  return 0;
}
