// The summary of a result, as lines of a heading and a value. Every front end prints the same one,
// but for the names of options. This folder's names are exported for them, and are not public.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#pragma GCC visibility push(default)
namespace feasor::summary {

enum class Reader { shell, library };

class Text {
 public:
  static constexpr std::size_t heading_width = 13;

  explicit Text(Reader reader = Reader::shell) : reader_(reader) {}

  /// With an empty heading, the line continues the last.
  void add(std::string_view heading, std::string_view value);

  /// The wording for this text's reader.
  const char* pick(const char* for_shell, const char* for_library) const {
    return reader_ == Reader::shell ? for_shell : for_library;
  }

  const std::string& str() const { return lines_; }

 private:
  Reader reader_;
  std::string lines_;
};

/// Such as "1 row" or "2 rows".
std::string counted(std::size_t count, std::string_view noun);

/// The last line. `ranks` is 0 without MPI.
void add_effort(Text& text, std::int64_t iterations, double seconds, int threads, int ranks = 0);

}  // namespace feasor::summary
#pragma GCC visibility pop
