// A checked copy of a problem of `conflict` or `maxfs`, with constraints of every kind. Its items
// are its rows, the further ones too, and then each column's bounds.
#pragma once

#include <feasor/maxfs.hpp>

#include "lib/linear/system.hpp"
#include "lib/report/labels.hpp"

namespace feasor::detail::units {

struct ModelCopy {
  explicit ModelCopy(const ConflictProblem& problem);
  explicit ModelCopy(const MaxfsProblem& problem);

  std::size_t first_constraint() const { return polyhedron.rows() + logic.further_rows(); }
  std::size_t rows() const { return first_constraint() + constraints.size(); }
  std::size_t items() const { return rows() + polyhedron.cols(); }
  std::size_t item_of_column(std::size_t col) const { return rows() + col; }
  /// The items that a conflict has.
  std::vector<std::size_t> items_of(const Conflict& conflict) const;

  linear::Polyhedron polyhedron;
  std::vector<bool> integer;  ///< For each column, or empty.
  std::vector<bool> hard;     ///< For each row.
  Logic logic;
  std::vector<QuadraticRow> quadratic_rows;
  std::vector<Constraint> constraints;
  summary::Labels row_labels{nullptr, 0}, column_labels{nullptr, 0};
};

/// Whether it needs the methods of this folder.
template <class Problem>
bool has_units(const Problem& problem) {
  return !problem.groups.empty() || !problem.quadratic_rows.empty() || !problem.constraints.empty();
}

}  // namespace feasor::detail::units
