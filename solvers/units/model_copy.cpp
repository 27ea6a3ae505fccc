#include "solvers/units/model_copy.hpp"

#include <cmath>

#include "lib/linear/integer/rounding.hpp"
#include "lib/report/system.hpp"

namespace feasor::detail::units {
namespace {

// Constraints alone need no matrix.
linear::Polyhedron polyhedron_of(ConflictProblem problem) {
  const std::size_t cols =
      problem.lower.size().value_or(summary::variables_of(problem.constraints));
  const Matrix no_rows = Matrix::from_triplets(0, cols, {});
  if (!is_given(problem.a)) problem.a = no_rows;
  return linear::checked_polyhedron(problem, Crossed::allowed, 1);
}

ConflictProblem as_conflict_problem(const MaxfsProblem& problem) {
  if (!problem.alternatives.empty() || !problem.sets.empty() || problem.domain || problem.sparsity)
    throw Error(
        "groups, curved rows and suspects need plain rows, without alternatives, sparsity, sets or "
        "a domain");
  return {problem.a,
          problem.row_lower,
          problem.row_upper,
          problem.lower,
          problem.upper,
          problem.integer,
          {},
          problem.logic,
          problem.quadratic_rows,
          problem.constraints,
          problem.names,
          problem.groups};
}

}  // namespace

ModelCopy::ModelCopy(const ConflictProblem& problem)
    : polyhedron(polyhedron_of(problem)),
      integer(problem.integer),
      hard(problem.hard),
      logic(problem.logic),
      quadratic_rows(problem.quadratic_rows),
      constraints(problem.constraints) {
  if (!hard.empty() && hard.size() != rows())
    require_extent({hard.size(), "hard"}, {polyhedron.rows(), "a", "rows"});
  hard.resize(rows());
  std::tie(row_labels, column_labels) = summary::labels_of(
      problem.names, polyhedron.rows(), polyhedron.cols(), logic, constraints.size());
  const auto is_column = [&](std::int32_t j) {
    return j >= 0 && std::cmp_less(j, polyhedron.cols());
  };
  const auto is_term = [&](const Triplet& term) {
    return is_column(term.row) && is_column(term.col) && std::isfinite(term.value);
  };
  for (std::size_t k = 0; k < quadratic_rows.size(); ++k) {
    const auto& [i, products, lower, upper] = quadratic_rows[k];
    const bool is_free = i < polyhedron.rows() && std::isinf(polyhedron.row_bounds.lower[i]) &&
                         std::isinf(polyhedron.row_bounds.upper[i]);
    if (is_free && std::ranges::all_of(products, is_term) && lower <= upper && lower < infinity &&
        upper > -infinity)
      continue;
    throw Error("quadratic_rows[" + std::to_string(k) +
                    "] must be on a free row of a, with finite products of its columns, and bounds "
                    "that some number meets",
                {{"quadratic_rows", k}});
  }
}

ModelCopy::ModelCopy(const MaxfsProblem& problem) : ModelCopy(as_conflict_problem(problem)) {}

std::vector<std::size_t> ModelCopy::items_of(const Conflict& conflict) const {
  std::vector<std::size_t> found = conflict.rows;
  for (const auto* bounds : {&conflict.lower_bounds, &conflict.upper_bounds}) {
    for (const std::size_t j : *bounds) found.push_back(item_of_column(j));
  }
  return found;
}

}  // namespace feasor::detail::units
