// The interior-point method on the nonnegative orthant, with Gondzio's further correctors
// ("Multiple centrality corrections in a primal-dual method for linear programming").
//
// The values v are x and then the activities A·x. Each limit on a value is a side,
//
//     sign·(v − bound) + excess = slack ≥ 0,    with a dual z ≥ 0.
//
// A hard side has no excess. An elastic one has excess ≥ 0 at a price, so z ≤ price. A compliant
// one pays excess²/(2·compliance), so its excess is compliance·z. A value may have any number of
// sides, which is how singleton and duplicate rows cost no rows here. The path is
//
//     slack·z = μ,    excess·(price − z) = μ,    curvature·(x − point) + Aᵀy = Σ sign·z  on x,
//
// where y = −Σ sign·z over a row's sides. Eliminating the slacks, excesses and duals from Newton's
// equations gives each side the weight 1/(slack/z + excess/(price − z) + compliance + δ), and
// leaves
//
//     D·Δx + AᵀΔy = f,    A·Δx − E·Δy = g,
//
// where D is the curvature plus a column's weights, and E the inverse of a row's. The small δ is a
// proximal term on the duals, which makes dependent rows harmless.
#pragma once

#include <feasor/control.hpp>

#include "lib/linear/predictor_corrector.hpp"
#include "lib/linear/system.hpp"
#include "lib/newton/saddle_system.hpp"

namespace feasor::detail::linear {

/// The limits on the values.
struct Limits {
  struct Side {
    std::size_t index = 0;
    double sign = 1;  ///< +1 for a lower bound.
    double bound = 0;
    double price = infinity;
    double compliance = 0;  ///< Only without a price, and for `least_price`.
  };

  /// Those of a polyhedron, all hard.
  static Limits of(const Polyhedron& polyhedron);

  std::vector<Side> sides{};       ///< By rising index.
  std::vector<Entry> equations{};  ///< Values that are fixed, and have no sides.
};

class CentralPath final : public ConePath {
 public:
  enum class Goal {
    nearest_point,  ///< min ½‖x − point‖²
    /// min ½‖violation of the rows‖² within the bounds. That always has a solution, and on an empty
    /// polyhedron its multipliers are a ray.
    least_violation,
    least_price,  ///< min Σ price·excess, a linear program. Prices and lengths should be near 1.
  };

  CentralPath(Limits limits, SaddleSystem& system, Goal goal, int threads);

  /// For the first two goals. Here and below, false means that the Newton system cannot be solved.
  bool start(std::span<const double> point);
  /// For `least_price`: from x = 0, with every product at μ.
  void start_centred(double mu);

  /// The row multipliers, with zero for a row whose duals are all below their slacks.
  void guess_active_multipliers(std::span<double> y) const;

  std::span<const double> x() const { return std::span(value_).first(n_); }
  std::span<const double> row_multipliers() const { return std::span(multiplier_).subspan(n_); }
  /// z and the slack of each side.
  std::span<const double> duals() const { return std::span(dual_).first(sides_.size()); }
  std::span<const double> slacks() const { return std::span(slack_).first(sides_.size()); }
  double complementarity() const override;
  /// The largest miss of the equation on x.
  double dual_infeasibility() const { return kernels::max_abs(dual_residual_, threads_); }

 private:
  using Side = Limits::Side;
  struct Direction {
    std::vector<double> value, multiplier, slack, dual;
  };
  struct Lengths {
    double primal = 1;
    double dual = 1;
  };

  bool linearize() override;
  Prediction predict() override;
  bool correct(double target, double predicted_length, double accuracy) override;

  template <class Body>
  void for_each_side(Body body);
  template <class Body>
  void for_each_pair(Body body);
  template <class Body>
  void for_each_row(Body body);
  void refresh();
  bool factor();
  void find_direction(Direction& direction, double accuracy);
  Lengths longest_steps(const Direction& direction) const;
  double complementarity_after(const Direction& direction, Lengths lengths) const;
  void add_corrector(double target, double length);
  Lengths correct_centrality(Lengths lengths, double target, double accuracy);
  bool solve_with_equations(double accuracy);
  double starting_room() const;

  SaddleSystem& system_;
  Goal goal_;
  int threads_;
  std::size_t n_;
  double curvature_;  // Of the objective in x.
  double softness_;   // A row's value is a·x − softness·multiplier.
  std::vector<Side> sides_;
  std::vector<Entry> equations_;
  // The complementary pairs are each side's slack and z, and then each elastic side's excess and
  // price − z. This is where a side's second pair is, or 0.
  std::vector<std::size_t> second_pair_;
  int correctors_;
  bool common_step_;  // The primal equations hold duals, so both must take the same step.

  std::span<const double> point_;
  std::vector<double> value_, multiplier_;
  std::vector<double> slack_, dual_,
      wanted_change_;  // For each pair; the last is of their product.
  std::vector<double> dual_residual_, side_residual_;
  std::vector<double> side_weight_, inverse_weight_, diagonal_, pull_;
  Direction direction_, candidate_;
  double regularization_ = 0;  // δ
  int steps_ = 0;
};

}  // namespace feasor::detail::linear
