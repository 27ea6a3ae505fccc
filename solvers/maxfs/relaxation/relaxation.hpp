// The LP relaxation of maxfs, on the whole system.
//
// Counting violated rows is relaxed to a priced sum of violations, the elastic LP. The count is
// better matched by Σ wᵢ·log(δ + vᵢ), and linearizing that at the last solution gives the next
// prices, wᵢ/(δ + vᵢ): Candès, Wakin and Boyd, "Enhancing sparsity by reweighted ℓ₁ minimization".
// Violation then gathers on few rows. The first LP also settles feasibility: its least value is
// zero, or its multipliers prove a conflict.
//
// The interior-point method solves those LPs. A trial changes few rows, which suits the simplex
// method, so Clp gets the trials for as long as it is the quicker.
#pragma once

#include <set>

#include "lib/linear/elastic_program.hpp"
#include "solvers/maxfs/local_search/trials.hpp"
#include "solvers/maxfs/relaxation/elastic_simplex.hpp"

namespace feasor::detail::maxfs {

class Relaxation {
 public:
  explicit Relaxation(LinearSearch& search);

  /// Whether smoothing should go first. It analyses the factor.
  bool is_slow();
  /// Whether the time limit has ruled out the interior-point method.
  bool lacked_time() const { return lacked_time_; }

  /// One round: an LP from fresh prices, a reweighted one, or one for each of a few rows that may
  /// yet fit. Returns false, and does nothing, once they have ceased to gain.
  bool reweight();

  /// Starts afresh, and drops the most violated rows of each LP in turn: Chinneck, "Fast heuristics
  /// for the maximum feasible subsystem problem". It takes dozens of LPs, and each run differs.
  void drop_greedily();
  /// What an LP took last, or infinity before the first.
  double solve_work() const { return solve_work_ > 0 ? solve_work_ : infinity; }

  /// Runs an exchange on the whole system. Returns whether it gained or found a new conflict.
  bool run(const Trial& trial);

  /// The same by the simplex method alone, whose conflicts are irreducible.
  bool run_by_simplex(const Trial& trial, double most_work);

  /// What the next `run` is likely to take, or infinity before any LP has been solved.
  double trial_work() const { return trial_work_; }
  /// The multiply-adds so far, roughly.
  double work() const;

 private:
  using Solution = linear::ElasticProgram::Solution;

  linear::ElasticProgram* program();
  std::vector<double> first_prices(std::span<const Entry> violated, double move);
  bool put_back_group(std::span<const std::size_t> open);
  void restart(bool boldly);
  void solve_reweighted(std::span<const char> lost);
  std::vector<double> prices_after(std::span<const Entry> violated, double delta);
  Solution solve_once(std::span<const double> centre, std::span<const double> prices,
                      bool with_proof, double reach);
  Solution solve(std::span<const double> centre, std::span<const double> prices, bool with_proof);
  linear::Certificate::Verdict certify(const Solution& solution);
  void polish(const Solution& solution, std::span<const double> prices);
  linear::Certificate refine(std::span<const Entry> multipliers);
  bool run_by_interior_point(const Trial& trial);
  bool prefers_simplex();
  double first_basis_work() const;
  bool keep_satisfied_rows(const Trial& trial);
  bool put_back(std::size_t row);

  LinearSearch& search_;
  const LinearSystem& system_;
  linear::CertificateChecker checker_;
  std::optional<linear::ElasticProgram> program_;
  std::optional<ElasticSimplex> simplex_;
  double program_work_ = 0;
  double solve_work_ = 0;  // Of the last interior-point solve.
  double trial_work_ = infinity;
  double interior_trial_work_ = 0;
  double slack_ = 0;  // The rows are widened from the first conflict below the tolerance on.

  const std::vector<double> start_;  // Before any repair has moved x toward a mistyped row.
  Solution last_;                    // Of the reweighted LPs.
  int rounds_ = 0;
  std::set<std::size_t> grouped_;
  int idle_groups_ = 0;
  int greedy_runs_ = 0;
  bool lacked_time_ = false;
  bool gaining_ = true;
  bool bold_is_due_ = false;
  double first_median_ = 0;  // Of the scaled violations.
  double weight_after_round_ = infinity;
  double weight_at_put_backs_ = infinity;
  double delta_ = 0;
  int simplex_pauses_ = 0;
  std::int64_t pivots_ = 0;
};

}  // namespace feasor::detail::maxfs
