// A projector whose rows and columns are both spread over processes, so that none holds more than
// its share of any vector. It has only Newton's method. Every call is collective, and so is every
// error and every stop.
//
// It is exported for feasor::petsc, and is no part of the public interface.
#pragma once

#include <optional>

#include "solvers/project/sparse/newton_projection.hpp"

namespace feasor::detail::project {

class FEASOR_API SpreadProjector {
 public:
  /// The first three must outlive this.
  SpreadProjector(Reduction& reduction, DualMatrix& matrix, StepSolver& solver,
                  ProjectOptions options);
  SpreadProjector(const SpreadProjector&) = delete;
  SpreadProjector& operator=(const SpreadProjector&) = delete;
  ~SpreadProjector();

  /// Runs `check` on every process. If it throws on one, it throws on all.
  void agree(const std::function<void()>& check);

  /// This process's parts. Bad data change nothing.
  void update(const ProjectUpdate& changes);
  void note_new_values() { is_prepared_ = false; }
  void reset();

  /// The point may be x. The multipliers are the rows' alone, and may be left out.
  ProjectResult project(std::span<const double> point, std::span<double> x,
                        std::span<double> multipliers);

  /// For the solver, amid its iterations: whether the projection is over.
  bool must_stop();

 private:
  ProjectResult solve(Monitor& monitor, const Answer& answer);

  Reduction& reduction_;
  StepSolver& solver_;
  ProjectOptions options_;
  int threads_ = 1;
  Team team_;
  Extent rows_, cols_;
  std::vector<double> point_, row_lower_, row_upper_, lower_, upper_, weights_;  // Or empty.
  std::optional<NewtonProjection> newton_;
  bool is_prepared_ = false;
  std::optional<std::vector<double>> last_;  // The multipliers of the last solved step.
  Monitor* monitor_ = nullptr;
};

}  // namespace feasor::detail::project
