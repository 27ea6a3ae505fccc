#include "solvers/composite/function.hpp"

#include <cmath>

#include "lib/control/checks.hpp"

namespace feasor::detail::composite {

Function::Function(const CompositeProblem& problem, int threads)
    : problem_(problem),
      outer_(enveloped(problem.outer ? problem.outer : convex::half_squared_norm())),
      threads_(threads) {}

double Function::evaluate(std::span<const double> x) {
  problem_.function(x, values_);
  if (const auto size = outer_->dimension())
    require_extent({values_.size(), "function", "values"}, {*size, "outer"});
  return std::isfinite(kernels::norm(values_, threads_)) ? outer_->value_on(values_, threads_)
                                                         : std::nan("");
}

std::vector<double> Function::residuals() const {
  std::vector<double> gradient(values_.size());
  outer_->envelope(values_, 0, gradient, threads_);
  return gradient;
}

bool Function::linearize(std::span<const double> x, Subproblem& subproblem,
                         Subproblem::Scaling scaling) {
  const OperatorPtr given = problem_.jacobian_operator ? problem_.jacobian_operator(x) : nullptr;
  if (!given && !problem_.jacobian)
    throw Error("jacobian_operator returned null", {{"jacobian_operator"}});
  return subproblem.linearize(values_, given ? MatrixView() : problem_.jacobian(x), given, scaling);
}

}  // namespace feasor::detail::composite
