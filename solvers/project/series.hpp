// A series of projections onto a set that changes little: what a `Projector` keeps, and how it
// picks the method. A direct method goes first where one suits, and otherwise Newton's from the
// last multipliers. If that has cost as much as a cold solve, or is not exact, solver.hpp takes
// over.
#pragma once

#include "solvers/project/exact/direct.hpp"
#include "solvers/project/solver.hpp"
#include "solvers/project/warm_newton.hpp"

namespace feasor::detail::project {

class Series {
 public:
  Series(const ProjectProblem& problem, const ProjectOptions& options, int threads);

  std::size_t variables() const { return stored_.variables().size; }
  std::size_t multipliers() const { return last_.size(); }

  /// Does the set-up that the first projection would otherwise pay for.
  void prepare();
  void update(const ProjectUpdate& changes);
  void reset();

  /// The result's vectors are left empty. The point may lie in the answer's x.
  ProjectResult project(Monitor& monitor, VectorView point, const VectorView& start_multipliers,
                        const Answer& answer);

 private:
  void choose_method();
  bool has_only_equations() const;
  std::optional<DualNewton::Patience> newtons_turn(const Monitor& monitor);
  ProjectResult solve_cold(Monitor& monitor, std::span<const double> point, bool after_newton,
                           const Answer& answer);
  void remember(const ProjectResult& result);
  Solver& solver();

  ProjectOptions options_;
  int threads_;
  StoredProblem stored_;
  ProjectProblem current_;  // The stored one, without its constraints, at the point at hand.
  std::optional<DirectMethod> direct_;
  std::optional<WarmNewton> newton_;
  std::optional<Solver> solver_;
  std::vector<double> point_;
  std::vector<double> last_;  // The multipliers of the last answer. After Newton's, only the rows'.
  bool is_warm_ = false;
  int cold_steps_ = 0;  // The iterations of the last cold solve.
  // After a failure Newton's method sits out some projections, and twice as many after the next.
  int turns_to_miss_ = 0;
  int next_absence_ = 0;
};

}  // namespace feasor::detail::project
