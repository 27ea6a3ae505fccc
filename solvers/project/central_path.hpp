#pragma once

#include "lib/newton/saddle_system.hpp"
#include "solvers/project/polyhedron.hpp"

namespace feasor::detail::project {

/// Primal-dual interior-point steps for min ½‖x − point‖² over a polyhedron: Mehrotra's predictor
/// and corrector, Gondzio's further correctors, and a proximal term on the multipliers that makes
/// dependent rows harmless.
class CentralPath {
 public:
  /// `least_violation` minimizes ½‖violation of the rows‖² within the bounds instead. That always
  /// has a solution, and on an empty polyhedron its multipliers are a ray.
  enum class Goal { nearest_point, least_violation };

  CentralPath(const Polyhedron& polyhedron, SaddleSystem& system, Goal goal, int threads);

  /// Each returns false if the Newton system cannot be solved.
  bool start(std::span<const double> point);
  bool step(double accuracy);

  /// Takes the bounds that look active as equations, and solves for x. If the guess is right, that
  /// is the exact projection. The multipliers are kept, and no step may follow.
  bool jump_to_face(double accuracy);

  std::span<const double> x() const { return std::span(value_).first(n_); }
  std::span<const double> row_multipliers() const { return std::span(multiplier_).subspan(n_); }
  double complementarity() const;

 private:
  /// sign·(value[index] − bound) = slack ≥ 0. Values are x, and then Ax.
  struct Side {
    std::size_t index = 0;
    double sign = 1;
    double bound = 0;
  };
  struct Direction {
    std::vector<double> value, multiplier, slack, dual;
  };
  struct Lengths {
    double primal = 1;
    double dual = 1;
  };

  double lower(std::size_t index) const;
  double upper(std::size_t index) const;
  template <class Body>
  void for_each_side(Body body);
  template <class Body>
  void for_each_row(Body body);
  void refresh();
  bool factor();
  void find_direction(Direction& direction, double accuracy);
  Lengths longest_steps(const Direction& direction) const;
  double complementarity_after(const Direction& direction, Lengths lengths) const;
  Lengths correct_centrality(Lengths lengths, double target, double accuracy);
  bool solve_with_equations(double accuracy);

  const Polyhedron& polyhedron_;
  SaddleSystem& system_;
  int threads_;
  std::size_t n_;
  double curvature_;  // Of the objective in x.
  double softness_;   // A row's value is a·x − softness·multiplier.
  std::vector<Side> sides_;
  std::vector<std::size_t> equations_;  // Indices whose two bounds are equal.
  int correctors_;

  std::span<const double> point_;
  std::vector<double> value_, multiplier_, slack_, dual_;
  std::vector<double> dual_residual_, side_residual_;
  std::vector<double> side_weight_, inverse_weight_, diagonal_, pull_;
  std::vector<double> wanted_change_;  // Of slack·dual, for each side.
  Direction direction_, candidate_;
  double regularization_ = 0;
  int steps_ = 0;
};

}  // namespace feasor::detail::project
