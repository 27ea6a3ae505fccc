// Compares each column of F′(x) with the central difference (F(x + t·eⱼ) − F(x − t·eⱼ))/2t.
#include <algorithm>
#include <cmath>

#include <feasor/composite.hpp>

#include "kernels/floating_point.hpp"
#include "kernels/vector.hpp"
#include "lib/control/checks.hpp"
#include "lib/matrix/csr.hpp"
#include "lib/matrix/operators.hpp"

namespace feasor {
namespace {

// t is this share of |xⱼ|, or of the least size. The cube root of the rounding unit balances
// truncation against rounding.
constexpr double difference_step = 6e-6;
constexpr double least_variable_size = 0.1;
// The share of F that is taken for rounding, and forgiven.
constexpr double function_rounding = 1e-15;
// Where a row's slopes all vanish, errors are relative to this multiple of t, for its curvature.
constexpr double flat_row_scale = 1e-4;

detail::Csr entries_at(const CompositeProblem& problem, std::span<const double> x) {
  const OperatorPtr given = problem.jacobian_operator ? problem.jacobian_operator(x) : nullptr;
  if (!given && !problem.jacobian)
    throw Error("jacobian_operator returned null", {{"jacobian_operator"}});
  if (!given) return detail::Csr::with_pattern_of(problem.jacobian(x), "jacobian");
  detail::check_operator(*given, "jacobian");
  detail::Csr columns(given->rows());
  std::vector<double> unit(given->cols()), column(given->rows());
  for (double& entry : unit) {
    entry = 1;
    given->multiply(unit, column);
    entry = 0;
    for (std::size_t i = 0; i < column.size(); ++i) {
      if (column[i] != 0) columns.add(i, column[i]);
    }
    columns.end_row();
  }
  return columns.transposed();
}

}  // namespace

JacobianCheck check_jacobian(const CompositeProblem& problem, VectorView x) {
  const kernels::DefaultArithmetic arithmetic;
  if (!problem.function || (!problem.jacobian && !problem.jacobian_operator))
    throw Error("function and jacobian must both be given", {{"function"}});
  std::vector<double> point =
      detail::expand_finite(x, "x", {problem.variables, "the problem", "variables"}, 0);
  std::vector<double> ahead, behind;
  problem.function(point, ahead);
  const detail::Csr by_rows = entries_at(problem, point);
  const detail::Extent rows{by_rows.rows(), "jacobian", "rows"};
  detail::require_extent({by_rows.cols, "jacobian", "columns"}, {point.size(), "x"});
  const detail::Csr by_columns = by_rows.transposed();
  std::vector<double> row_sizes(rows.size), column(rows.size);
  for (std::size_t i = 0; i < rows.size; ++i)
    row_sizes[i] = kernels::max_abs(by_rows.row(i).of(by_rows.values));

  JacobianCheck worst;
  for (std::size_t j = 0; j < point.size(); ++j) {
    const double center = point[j];
    const double step = difference_step * std::max(std::abs(center), least_variable_size);
    for (const auto& [offset, values] : {std::pair(step, &ahead), std::pair(-step, &behind)}) {
      point[j] = center + offset;
      problem.function(point, *values);
      detail::require_extent({values->size(), "function", "values"}, rows);
    }
    point[j] = center;
    std::ranges::fill(column, 0.0);
    by_columns.for_each_in_row(j, [&](std::size_t i, double value) { column[i] = value; });
    for (std::size_t i = 0; i < rows.size; ++i) {
      const double estimated = (ahead[i] - behind[i]) / (2 * step);
      const double rounding = function_rounding * std::abs(ahead[i]) / step;
      double error = (std::abs(estimated - column[i]) - rounding) /
                     std::max({row_sizes[i], std::abs(estimated), flat_row_scale * step});
      if (std::isnan(error)) error = infinity;
      if (error > worst.error) worst = {error, i, j, column[i], estimated};
    }
  }
  return worst;
}

}  // namespace feasor
