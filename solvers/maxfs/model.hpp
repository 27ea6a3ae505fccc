#pragma once

#include <optional>
#include <vector>

#include <feasor/maxfs.hpp>

#include "lib/control/checks.hpp"
#include "lib/sets/row_sets.hpp"

namespace feasor::detail::maxfs {

/// A checked problem, with its matrices packed.
struct Model {
  Model(const MaxfsProblem& problem, int threads);

  /// Of the matrix and the sets together.
  std::size_t rows() const { return weights.size(); }
  std::size_t matrix_rows() const { return rows() - sets.size(); }
  /// No user's set is involved, so the variables may be scaled and rows have an inside.
  bool linear() const { return sets.empty() && !domain; }

  Extent variables;
  Bounds bounds;
  std::optional<std::size_t> sparsity;  ///< Only if it restricts x.
  SetPtr domain;                        ///< Only the user's own.
  std::vector<SetPtr> sets;
  std::optional<RowSets> row_sets;
  std::vector<double> weights;
};

}  // namespace feasor::detail::maxfs
