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

/// One projection. Every method hands its iterates to this judge, which alone gives a status.
class Task {
 public:
  Task(MappedSets& mapped_sets, Monitor& run_monitor, std::vector<double> given_point,
       double given_tolerance);

  /// Measures an iterate on the caller's data, and keeps it if it is the best. Returns whether it
  /// meets the tolerance.
  bool judge(const Iterate& iterate, std::string_view method);

  /// How many times the size of the data the iterate's lower bound is. From `least_proof` on it
  /// counts as a certificate; the strongest is kept.
  double weigh_certificate(const Iterate& iterate, std::string_view method);
  static constexpr double least_proof = 1e6;
  /// A method goes on until this, if it can: a far point may yet be feasible.
  static constexpr double full_proof = 1e11;

  /// The size of the point and of x, for floors on relative errors.
  double data_size(std::span<const double> x) const;
  double distance_to(std::span<const double> x);
  double relative_gap(double distance, double lower_bound, double size) const;

  bool solved() const { return best_.violation <= tolerance && best_.gap <= tolerance; }
  bool refuted() const { return !solved() && proof_ >= least_proof; }
  bool open() { return !solved() && !refuted() && !met_not_finite_ && monitor.running(); }
  void note_not_finite() { met_not_finite_ = true; }
  ProjectResult finish();

  MappedSets& sets;
  Monitor& monitor;
  const std::vector<double> point;
  const double tolerance;

 private:
  ProjectResult measure(const Iterate& iterate, std::string_view method);

  double point_size_;
  std::vector<double> point_image_, normal_;
  ProjectResult best_{.violation = infinity};
  ProjectResult certificate_;
  double proof_ = 0;
  bool met_not_finite_ = false;
};

}  // namespace feasor::detail::project
