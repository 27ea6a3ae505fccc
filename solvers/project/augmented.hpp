// The method of multipliers, which is the proximal point method on Dykstra's dual problem. With Γ
// the squared row sizes over the penalty, and P in the metric of Γ⁻¹, L-BFGS minimizes
//   ½‖x − point‖² + ½‖w − P(w)‖²,  w = Ax + Γȳ,
// and ȳ moves to y = Γ⁻¹(w − P(w)) whenever that is done well enough. Its memory holds vectors
// like x, and it sees the curvature of the sets, so it wins when rows outnumber variables. See
// Rockafellar, "Augmented Lagrangians and applications of the proximal point algorithm in convex
// programming".
#pragma once

#include "lib/optimize/lbfgs.hpp"
#include "solvers/project/dual_method.hpp"
#include "solvers/project/exact/method_names.hpp"

namespace feasor::detail::project {

class Augmented final : public DualMethod, private SmoothFunction {
 public:
  explicit Augmented(MappedSets& sets);

  std::string_view name() const override { return augmented_name; }
  void start(const Task& task, std::span<const double> multipliers) override;
  Estimate step(const Task& task) override;
  const Iterate& iterate() const override { return iterate_; }

 private:
  struct Sums {
    Estimate estimate;
    double penalty = 0;  ///< ‖y‖² − ‖ȳ‖², weighted by Γ.
    double misses = 0;   ///< ‖Ax − z‖², in units of the row sizes.

    Sums& operator+=(const Sums& other);
  };

  double evaluate(std::span<const double> x, std::span<double> out) override;
  void gradient(std::span<double> out) override;
  void move_center();

  MappedSets& sets_;
  const Task* task_ = nullptr;
  Iterate iterate_;
  std::vector<double> center_, w_;
  Bounds no_bounds_;
  Lbfgs descent_;
  Sums sums_;
  double penalty_ = 1;
  double misses_at_center_ = infinity;
  int steps_at_center_ = 0;
};

}  // namespace feasor::detail::project
