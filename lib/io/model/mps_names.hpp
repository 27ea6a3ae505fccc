// The names that every reader of free MPS takes. A writer changes the others, and lists each change
// in a comment, by which `read_mps` gives the name back.
#pragma once

#include <map>
#include <string>
#include <string_view>

#include <feasor/mps.hpp>

namespace feasor::detail {

enum class NameOf { row, column };

/// The name itself if it is fit. Otherwise blanks become underscores, and a name that some reader
/// takes for a keyword or a comment gets one in front.
std::string fit_for_mps(std::string_view name, NameOf kind);

/// Without its line feed.
std::string renaming_comment(NameOf kind, std::string_view written, std::string_view given);

class Renamings {
 public:
  /// Takes any line of comment.
  void read(std::string_view comment);
  /// Leaves the rows or the columns as they are if an edit of the file would make two alike.
  void undo(MpsModel& model) const;

 private:
  std::map<NameOf, std::map<std::string, std::string>> given_names_;
};

}  // namespace feasor::detail
