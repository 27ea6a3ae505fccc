// The one place where `feasible` earns the status `solved`.
//
// `violation` is in each constraint's own units, so a constraint written in tiny units would pass
// anywhere. Each miss must therefore also be within the tolerance in the units of x: divided by the
// row's norm, or the gradient's, it is about the distance to that constraint. Where x and the start
// are smaller than 1, the tolerance is taken as a share of their size.
#pragma once

#include <feasor/feasible.hpp>

#include "lib/control/monitor.hpp"
#include "lib/control/random.hpp"
#include "lib/sets/mapped_sets.hpp"
#include "solvers/feasible/quadratics.hpp"

namespace feasor::detail::feasible {

/// A checked problem, as mapped sets Ax ∈ C and functions g(x) within bounds, and the best point
/// met.
class System {
 public:
  System(const FeasibleProblem& problem, const FeasibleOptions& options, Team& team);

  /// Evaluates everything at x, and returns the violation, or NaN.
  double evaluate(std::span<const double> x);
  /// By how much gᵢ lies above its upper bound or, if negative, below its lower one.
  double excess(std::size_t i, double value) const {
    return value - std::clamp(value, limits.lower[i], limits.upper[i]);
  }
  bool is_equation(std::size_t i) const { return limits.lower[i] == limits.upper[i]; }
  /// Whether some of g, at the last point evaluated, is an equation.
  bool has_curved_equations() const;
  /// Whether anything is no equation.
  bool has_inequalities() const {
    return limits.lower != limits.upper || sets.row_bounds().lower != sets.row_bounds().upper;
  }
  /// The gradients of g at the last point evaluated.
  const Csr& gradients();
  /// What inequality i is divided by when all are weighed together.
  double size_of_inequality(std::size_t i) const {
    return i < quadratics_.size() ? quadratics_.sizes()[i] : 1;
  }

  /// Keeps x, clamped to the bounds, if it is the best. It is then the last point evaluated.
  double consider(std::span<const double> x, std::string_view method);
  /// `consider`, as an iteration. Returns whether a run should go on.
  bool step(std::span<const double> x, std::string_view method, double merit);
  /// For a solver that works on this system: steps, and stops it when progress in `objective` ends.
  Callback watcher(std::string_view method, int patience);

  bool solved() const { return solved_; }

  Monitor monitor;
  const double tolerance;
  MappedSets sets;
  Random random;
  kernels::Buffer<double> image, nearest;  ///< Ax, and its projection.
  std::vector<double> values;              ///< g(x).
  Bounds limits;                           ///< Of each value.
  FeasibleResult best;
  bool met_not_finite = false;

 private:
  void set_limits();
  bool is_near_each_constraint();

  const FeasibleProblem& problem_;
  Quadratics quadratics_;
  std::vector<double> x_, clamped_, own_values_;
  double violation_ = 0;
  double start_size_ = 0;
  bool solved_ = false;
  bool evaluated_ = false;
  bool has_gradients_ = false;
  Csr gradients_;
};

/// Solves the equations among the rows and the values of g, and ignores all else. Returns its last
/// point.
std::vector<double> run_equations(System& system, std::span<const double> start);
void run_lpa(System& system, std::span<const double> start);
void run_averaged(System& system, std::span<const double> start);
/// The first row that rules out `finite`: an equation has no room inside.
std::optional<std::size_t> find_equation(const MappedSets& sets);
/// On `trial`, it gives up at the first sign that the system has little room inside.
void run_finite(System& system, std::span<const double> start, const FiniteOptions& options,
                bool trial = false);

}  // namespace feasor::detail::feasible
