#pragma once

#include <feasor/maxfs.hpp>

#include "cli/labels.hpp"
#include "cli/system.hpp"

namespace feasor::cli {

struct RepairedModel {
  MpsModel model;
  /// The bounds that had to move although they count as satisfied, and by how much.
  std::vector<ViolatedRow> moved_rows;
  std::vector<ViolatedBound> moved_bounds;
};

/// The model, changed so that the result's x satisfies it. Each violated bound is removed, or if
/// `relax` is moved just far enough. A satisfied row keeps its bounds unless it is borderline, or x
/// misses it by more than solvers forgive.
RepairedModel repaired_model(const System& system, const Labels& rows, const Labels& columns,
                             const MaxfsResult& result, bool relax);

}  // namespace feasor::cli
