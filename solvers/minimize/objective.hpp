// The function f + g of a checked problem.
#pragma once

#include <feasor/minimize.hpp>

#include "lib/control/team.hpp"
#include "lib/convex/separable.hpp"
#include "lib/matrix/packed_matrix.hpp"

namespace feasor::detail::minimize {

/// ½‖a·x − b‖², on the threaded kernels. In a team it has one process's rows, and every sum over
/// rows is the whole team's.
class LeastSquares {
 public:
  LeastSquares(const MinimizeProblem& problem, int threads, Team& team);

  double evaluate(std::span<const double> x, std::span<double> gradient);

  void multiply(std::span<const double> x, std::span<double> out) const;
  /// out = aᵀy
  void multiply_transposed(std::span<const double> y, std::span<double> out);
  /// |a|·|x| and |a|ᵀy for y ≥ 0, or for an operator lower bounds on them.
  std::vector<double> row_terms(std::span<const double> x);
  std::vector<double> column_terms(std::span<const double> y);
  /// yᵀy, for a vector like b.
  double squares(std::span<const double> y) const;

  Team& team() const { return team_; }
  /// Unless a is an operator. Only then may the next two be called.
  bool has_entries() const { return a_.has_value(); }
  const MatrixView& view() const { return view_; }
  PackedMatrix& a() { return *a_; }
  /// An operator's relative rounding, if it is more than double precision's.
  double noise() const { return noise_; }
  std::span<const double> b() const { return b_; }
  /// a·x − b, for the x last evaluated.
  std::span<const double> residual() const { return residual_; }
  /// The diagonal of aᵀa, with 1 for a column of zeros. An operator has estimates.
  std::span<const double> column_squares() const { return column_squares_; }

 private:
  int threads_;
  Team& team_;
  MatrixView view_;
  std::optional<PackedMatrix> a_;
  OperatorPtr operator_;
  double noise_ = 0;
  std::vector<double> b_, residual_, column_squares_;
};

struct Point {
  std::vector<double> x{};
  std::vector<double> gradient{};  ///< Of f.
  /// A subgradient of g at x, if the step that made x has shown one.
  std::vector<double> subgradient{};
  double f = 0;
  double objective = 0;
};

class Objective {
 public:
  Objective(const MinimizeProblem& problem, std::shared_ptr<const BregmanCore> core, int threads,
            Team& team);

  /// Fills in the values and the gradient. Returns whether f and its gradient are finite.
  bool evaluate(Point& at);
  /// The point nearest to x in the domain of g, evaluated.
  Point enter(std::vector<double> x);

  /// Each is null unless the problem is of that kind.
  LeastSquares* least_squares() { return least_squares_ ? &*least_squares_ : nullptr; }
  const BoxedL1* separable() const {
    return core_ ? nullptr : dynamic_cast<const BoxedL1*>(penalty_.get());
  }
  const BregmanCore* core() const { return core_.get(); }
  const ConvexFunction& penalty() const { return *penalty_; }

 private:
  bool tame_walls(Point& at);

  const MinimizeProblem& problem_;
  ConvexFunctionPtr penalty_;
  std::shared_ptr<const BregmanCore> core_;
  int threads_;
  Team& team_;
  std::optional<LeastSquares> least_squares_;
  double wall_slope_ = 0;
};

}  // namespace feasor::detail::minimize
