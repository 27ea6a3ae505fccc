// Trials that local LPs leave undecided, on the LP of the whole system. A trial changes few rows,
// which suits the simplex method, so Clp gets the trials for as long as it is the quicker. The
// interior-point method gets the rest, and all of them in a build without Clp.
#pragma once

#include "solvers/maxfs/local_search/trials.hpp"
#include "solvers/maxfs/relaxation/elastic_simplex.hpp"
#include "solvers/maxfs/relaxation/elastic_solver.hpp"

namespace feasor::detail::maxfs {

class WholeTrials {
 public:
  WholeTrials(LinearSearch& search, ElasticSolver& solver)
      : search_(search), system_(search.system), solver_(solver) {}

  /// Runs an exchange. Returns whether it gained or found a new conflict.
  bool run(const Trial& trial);
  /// The same by the simplex method alone, whose conflicts are irreducible.
  bool run_by_simplex(const Trial& trial, double most_work);
  /// The same by the interior-point method alone, which takes many rows as quickly as one.
  bool run_by_interior_point(const Trial& trial);

  /// What the next `run` is likely to take, or infinity before any LP has been solved.
  double trial_work() const;
  /// The multiply-adds of both methods so far, roughly.
  double work() const;

 private:
  bool prefers_simplex();
  double first_basis_work() const;
  bool keep_satisfied_rows(const Trial& trial);
  bool put_back(std::size_t row);

  LinearSearch& search_;
  const LinearSystem& system_;
  ElasticSolver& solver_;
  std::optional<ElasticSimplex> simplex_;
  double trial_work_ = infinity;  // A running mean.
  double interior_trial_work_ = 0;
  int simplex_pauses_ = 0;  // In a row.
  std::int64_t pivots_ = 0;
};

}  // namespace feasor::detail::maxfs
