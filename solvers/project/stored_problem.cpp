#include "solvers/project/stored_problem.hpp"

#include <cmath>
#include <numeric>

#include "solvers/project/exact/problem_vectors.hpp"
#include "solvers/project/solver.hpp"

namespace feasor::detail::project {
namespace {

// The places of a value that lies outside the matrix, as between strided rows, and of a zero that
// the pattern leaves out.
constexpr std::size_t outside_matrix = ~std::size_t{0};
constexpr std::size_t outside_pattern = outside_matrix - 1;

MatrixView with_values(const MatrixView& a, std::span<const double> values) {
  if (a.layout() == Layout::row_major)
    return MatrixView::row_major(a.rows(), a.cols(), values, a.stride());
  if (a.dense()) return MatrixView::column_major(a.rows(), a.cols(), values, a.stride());
  return (a.layout() == Layout::csr ? MatrixView::csr : MatrixView::csc)(
      a.rows(), a.cols(), a.offsets(), a.indices(), values, a.base());
}

void take_entries(const VectorView& view, std::span<double> entries) {
  for (std::size_t k = 0; k < entries.size() && view.has_value(); ++k) {
    const double value = view.value_or(k, 0);
    entries[k] = std::abs(value) < infinite_bound ? value : std::copysign(infinity, value);
  }
}

}  // namespace

StoredProblem::StoredProblem(const ProjectProblem& problem, int threads)
    : variables_(count_variables(problem)),
      rows_{problem.a.rows(), "a", "rows"},
      values_{problem.a.values().size(), "a", "values"},
      layout_(problem.a),
      a_(variables_.size),
      weights_(checked_weights(problem.weights, variables_)),
      problem_{.constraints = problem.constraints, .variables = variables_.size} {
  bounds_ = expand_bounds(problem.lower, problem.upper, "", variables_);
  row_bounds_ = expand_bounds(problem.row_lower, problem.row_upper, "row_", rows_);
  const bool is_sorted = check_matrix(problem.a, "a", threads);
  if (is_sorted && problem.a.layout() == Layout::csr && stored_entries(problem.a) == values_.size) {
    a_ = Csr::with_pattern_of(problem.a, "a", threads);
    problem_.a = a_.view();
  } else if (is_given(problem.a)) {
    places_.assign(values_.size, outside_matrix);
    find_pattern(problem.a.values());
    take_values(problem.a.values());
  }
  problem_.row_lower = row_bounds_.lower;
  problem_.row_upper = row_bounds_.upper;
  problem_.lower = bounds_.lower;
  problem_.upper = bounds_.upper;
  if (problem.weights.has_value()) problem_.weights = weights_;
  for (std::size_t k = 0; k < problem.constraints.size(); ++k) {
    MatrixView& matrix = problem_.constraints[k].matrix;
    if (!is_given(matrix)) continue;
    check_matrix(matrix, "constraints[" + std::to_string(k) + "].matrix", threads);
    matrix = to_sparse(matrix);
  }
}

// A matrix whose values are their own positions tells where each lies.
void StoredProblem::find_pattern(std::span<const double> values) {
  std::vector<double> positions(values.size());
  std::iota(positions.begin(), positions.end(), 0.0);
  const MatrixView numbered = with_values(layout_, positions);
  const bool is_mostly_empty =
      layout_.dense() && 2 * std::ranges::count(values, 0.0) > std::ssize(values);
  if (is_mostly_empty) {
    for (std::size_t k = 0; k < values.size(); ++k)
      positions[k] = values[k] != 0 || places_[k] < outside_pattern ? 1 : 0;
    a_ = Csr(variables_.size);
    a_.append(RowReader(numbered, "a"));
    std::iota(positions.begin(), positions.end(), 0.0);
  } else {
    a_ = Csr::with_pattern_of(numbered, "a");
  }
  for_each_entry(numbered, [&](std::size_t i, std::size_t j, double position) {
    const std::span<const std::uint32_t> row = a_.row(i).of(a_.indices);
    const auto found = std::ranges::lower_bound(row, j);
    places_[static_cast<std::size_t>(position)] =
        found != row.end() && *found == j ? a_.offsets[i] + (found - row.begin()) : outside_pattern;
  });
  problem_.a = a_.view();
}

void StoredProblem::take_values(const VectorView& values) {
  if (places_.empty()) {
    for (std::size_t k = 0; k < a_.nonzeros(); ++k) a_.values[k] = values.value_or(k, 0);
    return;
  }
  std::ranges::fill(a_.values, 0.0);
  for (std::size_t k = 0; k < places_.size(); ++k) {
    if (places_[k] < outside_pattern) a_.values[places_[k]] += values.value_or(k, 0);
  }
}

void StoredProblem::check(const ProjectUpdate& changes) const {
  const auto check_pair = [](const VectorView& lower, const VectorView& upper, const Bounds& now,
                             const char* prefix, const Extent& extent) {
    if (!lower.has_value() && !upper.has_value()) return;
    check_bounds(lower.has_value() ? lower : now.lower, upper.has_value() ? upper : now.upper,
                 prefix, extent, 1);
  };
  check_pair(changes.row_lower, changes.row_upper, row_bounds_, "row_", rows_);
  check_pair(changes.lower, changes.upper, bounds_, "", variables_);
  check_weights(changes.weights, variables_);
  require_length(changes.values, "values", values_);
  for (std::size_t k = 0; k < values_.size && changes.values.has_value(); ++k) {
    const double value = changes.values.value_or(k, 0);
    if (!std::isfinite(value) && (places_.empty() || places_[k] != outside_matrix))
      refuse_entry("values", k, value, "finite");
  }
}

bool StoredProblem::update(const ProjectUpdate& changes) {
  check(changes);
  bool grows = false;
  for (std::size_t k = 0; k < places_.size() && layout_.dense() && !grows; ++k)
    grows = places_[k] == outside_pattern && changes.values.value_or(k, 0) != 0;
  if (grows) {
    std::vector<double> values(places_.size());
    for (std::size_t k = 0; k < values.size(); ++k) values[k] = changes.values.value_or(k, 0);
    find_pattern(values);
  }
  if (changes.values.has_value()) take_values(changes.values);
  take_entries(changes.row_lower, row_bounds_.lower);
  take_entries(changes.row_upper, row_bounds_.upper);
  take_entries(changes.lower, bounds_.lower);
  take_entries(changes.upper, bounds_.upper);
  take_entries(changes.weights, weights_);
  if (changes.weights.has_value()) problem_.weights = weights_;
  return grows;
}

}  // namespace feasor::detail::project
