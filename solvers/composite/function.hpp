// h(F(x)), with the values of F last formed.
#pragma once

#include <feasor/composite.hpp>

#include "solvers/composite/subproblem.hpp"

namespace feasor::detail::composite {

class Function {
 public:
  Function(const CompositeProblem& problem, int threads);

  /// NaN unless F(x) is finite.
  double evaluate(std::span<const double> x);
  /// At the x last evaluated. Returns false if F′ is not finite.
  bool linearize(std::span<const double> x, Subproblem& subproblem, Subproblem::Scaling scaling);

  /// The gradient of a smooth h at the values last formed. For a quadratic one, that is their
  /// residual.
  std::vector<double> residuals() const;
  std::size_t size() const { return values_.size(); }
  const Enveloped& outer() const { return *outer_; }

 private:
  const CompositeProblem& problem_;
  std::shared_ptr<const Enveloped> outer_;
  int threads_;
  std::vector<double> values_;
};

}  // namespace feasor::detail::composite
