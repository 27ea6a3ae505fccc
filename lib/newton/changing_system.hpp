// A sequence of Newton systems whose matrix J, and perhaps its pattern, changes. For each it picks
// the cheapest of conjugate gradients without a factor, the same with an earlier factor, and a new
// factor. Each cheaper way gets about the work that the next would take.
#pragma once

#include <optional>

#include "lib/newton/newton_system.hpp"
#include "lib/optimize/stall.hpp"

namespace feasor::detail {

class ChangingSystem {
 public:
  explicit ChangingSystem(int threads) : threads_(threads) {}

  /// Returns false if an entry is not finite. `field` names J in errors.
  bool set_matrix(const MatrixView& j, const std::string& field);

  NewtonSystem& system() { return *system_; }
  const NewtonSystem& system() const { return *system_; }
  std::int64_t factorizations() const { return factorizations_; }

  /// Overwrites b with the solution for the weights last set, to a residual of `accuracy`.
  void solve(std::span<double> b, double accuracy);

 private:
  bool has_pattern_of(const MatrixView& j) const;
  bool iterate(std::span<double> b, double accuracy, double steps);

  int threads_;
  std::optional<NewtonSystem> system_;
  std::vector<double> right_side_;
  double factor_steps_ = 0;  // The cost of the last pattern's factor, in steps without one.
  Backoff iterating_;
  int solves_before_reuse_ = 0;
  std::int64_t factorizations_ = 0;
};

}  // namespace feasor::detail
