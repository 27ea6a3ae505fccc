// Solves the elastic LP of the whole system by the interior-point method, for any prices. Each
// iterate is offered to the best point, and each proven conflict to the ledger. So one solve
// settles feasibility: its least value is zero, or its multipliers prove a conflict.
#pragma once

#include "lib/linear/elastic_program.hpp"
#include "solvers/diagnosis/state.hpp"

namespace feasor::detail::diagnosis {

class ElasticSolver {
 public:
  using Solution = linear::ElasticProgram::Solution;

  explicit ElasticSolver(State& state);

  /// Whether the factor fits in memory and in the time left. The first call analyses it.
  bool available();
  /// Whether a first-order method should go first.
  bool is_slow();
  /// Whether the time limit has ruled out the method.
  bool lacked_time() const { return lacked_time_; }

  /// Starts from `centre`. With a proof, rows are given up only for a proven reason: failing one,
  /// the solution may lie further out, or hold within the tolerance, and each is tried.
  Solution solve(std::span<const double> centre, std::span<const double> prices, bool with_proof);

  /// Its two halves: the first LP, and what follows from its solution.
  Solution solve_once(std::span<const double> centre, std::span<const double> prices,
                      bool with_proof, double reach = 1);
  Solution settle(Solution solution, std::span<const double> prices, bool with_proof);

  /// The multiply-adds of the last solve, or 0 before the first.
  double solve_work() const { return solve_work_; }
  /// The multiply-adds so far, roughly.
  double work() const { return program_work_ + checker_.work(); }

 private:
  // What approximate multipliers prove.
  linear::Certificate refine(std::span<const Entry> multipliers);
  linear::Certificate::Verdict certify(const Solution& solution);
  void polish(const Solution& solution, std::span<const double> prices);
  double work_in_time_left() const;

  State& state_;
  const LinearSystem& system_;
  linear::CertificateChecker checker_;
  std::unique_ptr<linear::ElasticProgram> program_;
  double program_work_ = 0;
  double solve_work_ = 0;
  double slack_ = 0;  // The rows are widened from the first conflict below the tolerance on.
  bool lacked_time_ = false;
};

}  // namespace feasor::detail::diagnosis
