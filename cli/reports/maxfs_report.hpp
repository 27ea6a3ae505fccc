#pragma once

#include <feasor/maxfs.hpp>

#include "cli/run/system.hpp"
#include "lib/report/maxfs.hpp"

namespace feasor::cli {

/// The files and the JSON that show a result of maxfs.
struct MaxfsReport : summary::MaxfsOutcome {
  /// What the repaired model moves although it counts as satisfied.
  std::vector<ViolatedRow> moved_rows{};
  std::vector<ViolatedBound> moved_bounds{};

  std::string as_csv() const;
  std::string as_svg(const std::string& subject, std::span<const Progress> history) const;
  void warn_of_moves(const std::string& repaired_file) const;
  void print_json(Run& run, const System& source) const;
};

}  // namespace feasor::cli
