// The rows packed for the first-order methods, which work on any problem. They offer their iterates
// to the best point of the state.
#pragma once

#include "solvers/maxfs/model/objective.hpp"

namespace feasor::detail::maxfs {

struct Search {
  Search(State& given_state, const MaxfsProblem& problem, double tolerance, Team& given_team);

  /// The second copy of plain rows, by rows and by columns, for the stages that pivot or walk.
  LinearSystem linear_system(std::vector<bool> integer = {}, MaxfsGoal goal = {}) const;

  /// Reports the objective's last point as an iteration, and keeps it if it is the best. Returns
  /// whether the limits allow another.
  bool step(std::string_view stage);

  /// Evaluates z in double precision, as it first does the best of the steps in single precision,
  /// and keeps the best. It does not count as an iteration.
  void visit(std::span<const double> z);

  /// The projection onto C of `given`, or else of a Gaussian vector.
  std::vector<double> starting_point(VectorView given);

  State& state;
  Team& team;
  Monitor& monitor = state.monitor;
  Incumbent& best = state.best;
  Model model;
  Objective objective;
  Random random{state.seed};

 private:
  void offer_last_point() { best.consider(objective.x(), objective.totals().violated_weight); }

  Candidate unchecked_;
  double pass_work_ = 0;
};

/// The problem that a linear system stands for. It views the system's arrays.
MaxfsProblem problem_of(const LinearSystem& system);

}  // namespace feasor::detail::maxfs
