// One projection, or a series of them onto a set that changes little, and the choice of a method.
// On plain rows and bounds a direct method goes first where one suits. Otherwise Newton's does, if
// it has multipliers to start from or if a factor would be costly. What those leave open, and every
// other set, goes to solver.hpp.
#pragma once

#include "solvers/project/answer_room.hpp"
#include "solvers/project/exact/direct.hpp"
#include "solvers/project/solver.hpp"
#include "solvers/project/sparse/sparse_method.hpp"

namespace feasor::detail::project {

class Series {
 public:
  /// The problem and the options must outlive this. The problem's point is not used.
  Series(const ProjectProblem& problem, const ProjectOptions& options, Use use, int threads);

  std::size_t variables() const { return variables_.size; }
  std::size_t multipliers() const { return multipliers_; }

  /// Does the set-up that the first projection would otherwise pay for.
  void prepare();
  /// Call it after the problem has taken these.
  void note(const ProjectUpdate& changes, bool has_new_pattern);
  void reset();

  /// The point may lie in the room's x.
  ProjectResult project(Monitor& monitor, VectorView point, const Start& start, AnswerRoom room);

 private:
  void choose_method();
  void start_from(const VectorView& multipliers);
  bool has_only_equations() const;
  std::optional<DualNewton::Patience> newtons_turn(const Monitor& monitor);
  bool project_directly(Monitor& monitor, AnswerRoom& room, ProjectResult& result);
  bool converge(Monitor& monitor, DualNewton::Patience patience, std::span<double> x);
  bool project_by_newton(Monitor& monitor, DualNewton::Patience patience, AnswerRoom& room,
                         ProjectResult& result);
  ProjectResult solve_cold(Monitor& monitor, const VectorView& point, Start start,
                           bool after_newton);
  void remember(const ProjectResult& result);
  Solver& solver();

  const ProjectProblem& problem_;
  const ProjectOptions& options_;
  Use use_;
  int threads_;
  Extent variables_;
  std::size_t multipliers_ = 0;
  ProblemVectors vectors_;  // Of plain rows and bounds, at the point at hand.
  std::optional<DirectMethod> direct_;
  std::optional<SparseMethod> sparse_;
  std::optional<Solver> solver_;
  std::vector<double> point_;  // A copy, where x overwrites it.
  // The multipliers of the last answer, or none. Of a direct method's and Newton's, only the rows'.
  std::vector<double> last_;
  bool newton_has_last_ = false;
  int cold_steps_ = 0;        // The iterations of the last cold solve.
  double operator_turn_ = 0;  // The steps of conjugate gradients where nothing can be factored.
  bool has_run_out_ = false;  // Of those steps.
  // After a failure Newton's method sits out some projections, and twice as many after the next.
  int turns_to_miss_ = 0;
  int next_absence_ = 0;
};

}  // namespace feasor::detail::project
