#pragma once

#include <span>
#include <string_view>
#include <vector>

#include "lib/control/monitor.hpp"
#include "lib/control/random.hpp"
#include "solvers/maxfs/model/objective.hpp"

namespace feasor::detail::maxfs {

/// A point of C in the caller's variables, and the weight of the rows that it violates.
struct Candidate {
  std::vector<double> x;
  double violated_weight = infinity;

  /// Takes the objective's last point if that violates less. Returns whether it did.
  bool consider(const Objective& objective);
};

/// Whether a weight is as low as a bound, but for the rounding of their sums.
inline bool meets(double weight, double bound) { return weight <= bound * (1 + 1e-12); }

/// What the stages of one solve share, and what they leave for the judge.
struct Search {
  template <class Options>
  Search(const MaxfsProblem& problem, const Options& options, double tolerance, Team& given_team)
      : team(given_team),
        monitor(options),
        model(problem, monitor.threads(), team),
        objective(model, tolerance, monitor.threads(), team),
        random(options.seed) {
    team.join(model.variables.size, monitor);
  }

  /// Reports the objective's last point as an iteration, and keeps it if it is the best. Returns
  /// whether to go on.
  bool step(std::string_view stage, std::optional<double> merit = {});

  /// Whether nothing is left to find.
  bool settled() const { return hard_conflict || meets(best.violated_weight, lower_bound); }

  /// Evaluates z and keeps it if it is the best. It does not count as an iteration.
  void visit(std::span<const double> z);

  /// The projection onto C of `given`, or else of a Gaussian vector.
  std::vector<double> starting_point(VectorView given);

  Team& team;
  Monitor monitor;
  Model model;
  Objective objective;
  Random random;
  Candidate best;
  double lower_bound = 0;
  bool proof_tried = false;
  double proof_radius = infinity;
  std::optional<Conflict> hard_conflict;
  std::vector<std::size_t> borderline;  ///< Rising.
};

}  // namespace feasor::detail::maxfs
