// The reweighted elastic LP (see prices.hpp), as a series of rounds.
//
// A run is a first LP and its reweightings, as in reweighted ℓ₁ minimization. It descends the merit
// to a local minimum, and which one depends on the first prices. A guided run prices far rows and
// those of known conflicts low. A uniform run prices all rows nearly alike. A violated row is open
// if no known conflict keeps it out. Each round does the first of these that applies:
//
//   1. In the first round, start the guided run.
//   2. With few open rows, try them: all in one LP in the second round, and then one by one.
//   3. If mistyped numbers make the violations differ by orders, start the first uniform run.
//   4. Reweight, while the run gains.
//   5. Put the open rows back in groups.
//   6. Start another uniform run, if the last one gained.
#pragma once

#include <set>

#include "solvers/maxfs/relaxation/prices.hpp"
#include "solvers/maxfs/relaxation/whole_trials.hpp"

namespace feasor::detail::maxfs {

class Reweighting {
 public:
  /// `start` is the first point, before any repair has moved it toward a mistyped row.
  Reweighting(State& state, ElasticSolver& solver, std::vector<double> start);

  /// One LP, or one for each of a few rows that may yet fit. Returns false, and does nothing, once
  /// the rounds have ceased to gain.
  bool run_round();

 private:
  struct Run {
    std::vector<double> x{};
    Violations violated{};
    double delta = 0;
    bool gaining = false;
  };

  void solve_for_run(std::span<const double> centre, std::span<const double> prices);
  void start_guided();
  bool is_uniform() const { return weight_at_uniform_start_ < infinity; }
  void start_uniform();
  void continue_run(std::span<const char> kept_out);
  bool put_back_group(std::span<const std::size_t> open);

  State& state_;
  const LinearSystem& system_;
  ElasticSolver& solver_;
  const std::vector<double> start_;
  double first_median_ = 0;  // Of the scaled violations there.
  int rounds_ = 0;
  Run run_;
  bool widely_spread_ = false;
  double weight_at_uniform_start_ = infinity;
  double weight_after_round_ = infinity;
  double weight_at_put_backs_ = infinity;
  std::set<std::size_t> grouped_;  // Rows that have been in a group.
  int idle_groups_ = 0;
};

}  // namespace feasor::detail::maxfs
