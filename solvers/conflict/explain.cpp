// Why a row or a bound was dropped: a conflict among it and those that the point satisfies.
#include <feasor/maxfs.hpp>

#include "kernels/floating_point.hpp"
#include "solvers/units/units.hpp"

namespace feasor {
namespace {

std::optional<Conflict> explain(const MaxfsProblem& problem, VectorView x, std::size_t index,
                                bool is_bound, const MaxfsOptions& options) {
  const kernels::DefaultArithmetic arithmetic;
  if (!problem.alternatives.empty() || !problem.sets.empty() || problem.domain ||
      problem.sparsity.value_or(problem.a.cols()) < problem.a.cols() ||
      (!detail::is_given(problem.a) && problem.constraints.empty()))
    throw Error(
        "only plain rows and bounds can be explained, without alternatives, sparsity or sets");
  MaxfsProblem plain = problem;
  plain.sparsity.reset();
  return detail::units::explain_item(plain, x, index, is_bound,
                                     {.tolerance = options.tolerance,
                                      .time_limit = options.time_limit,
                                      .threads = options.threads,
                                      .should_stop = options.should_stop});
}

}  // namespace

std::optional<Conflict> explain_row(const MaxfsProblem& problem, VectorView x, std::size_t row,
                                    const MaxfsOptions& options) {
  return explain(problem, x, row, false, options);
}

std::optional<Conflict> explain_bound(const MaxfsProblem& problem, VectorView x, std::size_t col,
                                      const MaxfsOptions& options) {
  return explain(problem, x, col, true, options);
}

}  // namespace feasor
