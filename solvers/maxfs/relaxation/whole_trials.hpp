// Trials that local LPs leave undecided, on the LP of the whole system. A trial changes few rows,
// which suits the simplex method, so that gets the trials for as long as it is the quicker. The
// interior-point method gets the rest, and all of them in a build without HiGHS.
#pragma once

#include "solvers/diagnosis/elastic_solver.hpp"
#include "solvers/maxfs/local_search/trials.hpp"
#include "solvers/maxfs/relaxation/elastic_simplex.hpp"

namespace feasor::detail::maxfs {

using diagnosis::ElasticSolver;

class WholeTrials {
 public:
  WholeTrials(State& state, ElasticSolver& solver)
      : state_(state), system_(state.system()), solver_(solver) {}

  /// Runs an exchange. Returns whether it gained or found a new conflict.
  bool run(const Trial& trial);
  /// The same by the interior-point method alone, which takes many rows as quickly as one.
  bool run_by_interior_point(const Trial& trial);

  /// What the next `run` is likely to take, or infinity before any LP has been solved.
  double trial_work() const;
  /// The multiply-adds of both methods so far, roughly.
  double work() const;

 private:
  bool run_by_simplex(const Trial& trial, double most_work);
  bool prefers_simplex();
  double first_basis_work() const;
  bool keep_satisfied_rows(const Trial& trial);
  bool put_back(std::size_t row);

  State& state_;
  const LinearSystem& system_;
  ElasticSolver& solver_;
  std::optional<ElasticSimplex> simplex_;
  double trial_work_ = infinity;  // A running mean.
  double interior_trial_work_ = 0;
  int simplex_pauses_ = 0;  // In a row.
  bool has_basis_ = false;
};

}  // namespace feasor::detail::maxfs
