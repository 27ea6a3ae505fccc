#pragma once

#include <optional>

#include "lib/optimize/lbfgs.hpp"
#include "solvers/project/task.hpp"

namespace feasor::detail::project {

/// Looks for a certificate of an empty intersection by minimizing ½Σ dist²(Aᵢx, Cᵢ)/sizeᵢ². At a
/// minimum that is not zero, the weighted misses y are normal to C and have Aᵀy = 0.
class Refutation final : private SmoothFunction {
 public:
  explicit Refutation(Task& task) : task_(task) {}

  /// Takes up to `steps` more steps. The first attempt begins at x.
  void attempt(std::span<const double> x, std::int64_t steps);

 private:
  double evaluate(std::span<const double> x, std::span<double> out) override;
  void gradient(std::span<double> out) override;

  Task& task_;
  std::optional<Iterate> iterate_;
  std::optional<Lbfgs> descent_;
  Bounds no_bounds_;
  bool finished_ = false;
};

}  // namespace feasor::detail::project
