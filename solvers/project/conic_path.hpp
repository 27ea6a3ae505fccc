// Projection onto balls, second-order cones and polyhedra by a primal-dual interior-point method,
// with Nesterov and Todd's scaling and Mehrotra's corrector: Vandenberghe, "The CVXOPT linear and
// quadratic cone program solvers". With d = x − point, and c moved to the point, the path is
//
//     d = Bᵀλ,    s = B·d + c,    s∘λ = μ·(1, 0, …),    s and λ inside K.
//
// Its steps do not depend on the scales of the columns, as first-order steps do.
#pragma once

#include "lib/linear/predictor_corrector.hpp"
#include "solvers/project/conic_system.hpp"

namespace feasor::detail::project {

/// The analysis is kept between points.
class ConicPath final : private linear::ConePath {
 public:
  ConicPath(ConicForm form, int threads);
  ConicPath(const ConicPath&) = delete;
  ConicPath& operator=(const ConicPath&) = delete;

  /// Whether a solve is likely to take no more than so many flops.
  bool is_within(double flops);

  /// Leaves the task open if the path is lost, as it is when the sets do not meet.
  void solve(Task& task);

 private:
  struct Direction {
    std::vector<double> d, s, lambda;
  };

  void start(std::span<const double> point);
  void find_residuals();
  Direction find_direction(std::span<const double> wanted_product);
  double longest_step(const Direction& direction) const;
  double complementarity() const override;
  bool linearize() override;
  Prediction predict() override;
  bool correct(double target, double predicted_length, double accuracy) override;

  ConicForm form_;
  int threads_;
  ConicSystem system_;
  std::vector<double> offset_;  // c, moved to the point.
  Direction now_, predictor_;
  std::vector<double> wanted_;  // The change of the scaled product.
  std::vector<double> scaled_;  // W·λ
  std::vector<double> dual_residual_, primal_residual_;
  double regularization_ = 0;
};

}  // namespace feasor::detail::project
