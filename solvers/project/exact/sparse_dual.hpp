// The problem of dual_newton.hpp for a sparse matrix. It keeps its factor for as long as the
// working rows, the free columns, δ and the values stay the same.
#pragma once

#include "lib/newton/saddle_system.hpp"
#include "solvers/project/exact/dual_newton.hpp"

namespace feasor::detail::project {

class SparseDual final : public DualProblem {
 public:
  /// The system has the matrix. It and the columns' bounds must outlive this.
  SparseDual(SaddleSystem& system, const Bounds& bounds, int threads);

  /// The point must outlive the steps.
  void start(std::span<const double> point, std::span<const double> y);
  /// The same at the multipliers that it is at, which saves a product.
  void move_point(std::span<const double> point);
  /// Call it when the values have changed, or someone else has factored the system.
  void forget_factor() { factored_delta_ = 0; }

  std::span<const double> x() const { return now_.x; }
  double distance() const;

  Trial try_step(std::span<const double> step) override;
  void accept() override;
  std::span<const double> activities() const override { return activities_; }
  double terms(std::size_t row) const override;
  Lengths lengths() const override { return now_.lengths; }
  bool solve(std::span<const char> working, double delta, std::span<double> r) override;
  double least_delta() const override;

 private:
  struct Columns {
    /// point − Aᵀy. It is updated by the steps, and so keeps the digits that large multipliers
    /// lose.
    std::vector<double> unclipped;
    std::vector<double> x;
    Lengths lengths{};
  };

  SaddleSystem& system_;
  const Bounds& bounds_;
  int threads_;
  std::vector<double> point_;
  Columns now_, trial_;
  std::vector<double> activities_, change_;
  std::vector<double> d_, e_;  // As last factored.
  double factored_delta_ = 0;
};

}  // namespace feasor::detail::project
