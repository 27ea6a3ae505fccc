// The general method of a projection, for any sets. A polyhedron goes to the interior-point method,
// unless its factor is too costly. Other sets go to the first-order methods, and then to the conic
// interior-point method if they have one. Every iterate is judged in task.hpp.
#pragma once

#include "solvers/project/conic_path.hpp"
#include "solvers/project/dual_method.hpp"
#include "solvers/project/interior_point.hpp"

namespace feasor::detail::project {

/// The length of x. It throws if the problem's parts disagree on that.
Extent count_variables(const ProjectProblem& problem);
/// They are 1 by default.
std::vector<double> checked_weights(const VectorView& weights, const Extent& variables);

struct Start {
  VectorView x{};
  VectorView multipliers{};
  /// A hint has had its try, and does not hold back the interior-point method.
  bool is_hint = false;
  /// Of the first-order method, where nothing can be factored.
  std::int64_t most_steps = no_iteration_limit;
};

/// The sets, and the set-up of each method once it has been needed.
class Solver {
 public:
  Solver(const ProjectProblem& problem, const ProjectOptions& options, int threads, Team& team);

  std::size_t variables() const { return sets_.cols(); }
  std::size_t multipliers() const { return sets_.blocks().back().rows.begin + sets_.cols(); }

  void prepare();
  /// Of the interior-point method, or infinity if there is none. It implies `prepare`.
  double expected_seconds();
  ProjectResult solve(Monitor& monitor, VectorView point, const Start& start);
  /// A callback that reports x in the caller's units. The given one must outlive it.
  Callback relay(const Callback& callback) const;

 private:
  double step_nonzeros() const;
  void hold_a_point(Task& task, std::span<const double> y);
  void judge_start(Task& task);
  void solve_polyhedron(Task& task, std::span<const double> y, bool warm);
  void solve_curved(Task& task, std::span<const double> y, std::int64_t most_steps);
  DualMethod& dual_method();

  ProjectMethod method_;
  double tolerance_;
  Seconds time_limit_;
  std::uint64_t seed_;
  MappedSets sets_;
  bool prepared_ = false;
  std::optional<InteriorPoint> interior_;
  bool sought_conic_form_ = false;
  std::optional<ConicPath> conic_;
  std::unique_ptr<DualMethod> dual_;
};

}  // namespace feasor::detail::project
