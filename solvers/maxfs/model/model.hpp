// The caller's problem, checked and packed for the kernels.
#pragma once

#include <cmath>
#include <optional>
#include <vector>

#include <feasor/maxfs.hpp>

#include "lib/control/checks.hpp"
#include "lib/control/team.hpp"
#include "lib/sets/row_sets.hpp"
#include "solvers/maxfs/model/core.hpp"

namespace feasor::detail::maxfs {

/// A weight from here on is infinite, as a bound is.
inline constexpr double infinite_weight = 1e308;

/// A checked problem, with its matrices packed. Of the rows, it holds this process's alone.
struct Model {
  Model(const MaxfsProblem& problem, int threads, Team& team);

  /// Of the matrix and the sets together.
  std::size_t rows() const { return weights.size(); }
  std::size_t matrix_rows() const { return rows() - sets.size(); }
  /// No user's set is involved, so the variables may be scaled and rows have an inside.
  bool linear() const { return !has_sets && !domain; }
  /// Nothing but the rows of one matrix, and bounds.
  bool plain() const { return linear() && !sparsity && row_sets && !has_alternatives; }
  bool is_hard(std::size_t row) const { return weights[row] >= hard_weight; }

  Extent variables;
  Bounds bounds;
  std::optional<std::size_t> sparsity;  ///< Only if it restricts x.
  SetPtr domain;                        ///< Only the user's own.
  std::vector<SetPtr> sets;
  std::optional<RowSets> row_sets;
  // Over all processes.
  std::size_t total_rows = 0;
  bool has_sets = false;
  bool has_alternatives = false;

  /// A hard row has `hard_weight`, which outweighs all other rows together.
  std::vector<double> weights;
  double hard_weight = 1;
  /// The same with hard rows only somewhat heavier, which keeps a smooth loss well conditioned.
  std::vector<double> loss_weights;
};

}  // namespace feasor::detail::maxfs
