// The one place where a projection gets its status.
//
// For y normal to C at z, every feasible x has yᵀAx ≤ yᵀz, and so is at least
// yᵀ(A·point − z)/‖Aᵀy‖ from the point. That bound gives the gap, and where Aᵀy vanishes it proves
// that there is no feasible x. An iterate must also pass the tests of local_error.hpp.
#pragma once

#include <span>
#include <string_view>
#include <vector>

#include <feasor/project.hpp>

#include "kernels/placement.hpp"
#include "lib/control/monitor.hpp"
#include "lib/sets/mapped_sets.hpp"

namespace feasor::detail::project {

/// A point x, and multipliers y that are normal to C at the contacts z.
struct Iterate {
  explicit Iterate(const MappedSets& sets) : x(sets.cols()), y(sets.rows()), z(sets.rows()) {
    kernels::place(sets.threads(), x, y, z);
  }

  std::vector<double> x, y, z;
};

/// One projection. Every method hands its iterates to this judge.
class Task {
 public:
  Task(MappedSets& mapped_sets, Monitor& run_monitor, std::vector<double> given_point,
       double given_tolerance);

  /// Measures an iterate on the caller's data, and keeps it if it is the best. Returns whether it
  /// is solved. An `exact` one has passed its method's own, stricter test, and the result says so
  /// if it passes here too.
  bool judge(const Iterate& iterate, std::string_view method, bool exact = false);

  /// Keeps a certificate if the terms of Aᵀy cancel, and its bound is `least_proof` times the size
  /// of the data. Its x should have the least violation, and must miss by more than the tolerance.
  bool consider_certificate(const Iterate& iterate, std::string_view method);
  /// The same for one that lib/linear has checked. A slight one, of a conflict that may be within
  /// the tolerance, counts only if no point is found.
  void take_checked_certificate(const Iterate& iterate, std::string_view method, bool slight);
  static constexpr double least_proof = 1e6;

  /// The size of the point and of x, for floors on relative errors.
  double data_size(std::span<const double> x) const;
  double distance_to(std::span<const double> x);
  double relative_gap(double distance, double lower_bound, double size) const;

  /// That of the last iterate judged, or 0 if it did not come so far.
  double last_local_error() const { return last_local_error_; }
  bool solved() const { return grade_ == Grade::solved; }
  /// Whether it will be solved if no method does better.
  bool within_tolerance() const { return grade_ != Grade::unsolved; }
  bool refuted() const { return !solved() && certificate_ && !is_slight_; }
  bool open() { return !solved() && !refuted() && !met_not_finite_ && monitor.running(); }
  void note_not_finite() { met_not_finite_ = true; }
  ProjectResult finish();

  MappedSets& sets;
  Monitor& monitor;
  const std::vector<double> point;
  const double tolerance;

 private:
  enum class Grade {
    unsolved,
    /// Only `by_move` fails, as it must where the data conflict by their rounding. It
    /// is solved once the methods can do no more.
    within_tolerance,
    solved,
  };

  ProjectResult measure(const Iterate& iterate, std::string_view method, double rounding);
  Grade grade_by_entries(ProjectResult& result);
  bool beats_best(const ProjectResult& result, Grade grade) const;
  void keep_certificate(ProjectResult proof, bool slight);
  std::optional<ProjectResult> as_proof(const Iterate& iterate, std::string_view method);

  double point_size_;
  std::vector<double> point_image_, normal_;
  ProjectResult best_{.violation = infinity};
  Grade grade_ = Grade::unsolved;
  std::optional<ProjectResult> certificate_;
  double last_local_error_ = 0;
  bool is_slight_ = false;
  bool met_not_finite_ = false;
};

}  // namespace feasor::detail::project
