// A rough answer to the goals `violation` and `squares` that needs no factorization, by L-BFGS. The
// sum of squares is smooth as it is. For the other, each |v| becomes Huber's function of a width
// that shrinks as the steps go on. Hard rows enter at a high weight, so they hold only nearly.
#pragma once

#include "lib/optimize/lbfgs.hpp"
#include "solvers/diagnosis/state.hpp"

namespace feasor::detail::diagnosis {

class ViolationDescent : private SmoothFunction {
 public:
  ViolationDescent(const LinearSystem& system, MaxfsGoal goal, std::span<const double> start,
                   int threads);

  /// Descends for about this work, and offers its points to the best one.
  void run(State& state, double work);
  std::vector<double> x() const;

 private:
  bool step();
  double evaluate(std::span<const double> z, std::span<double> slopes) override;
  void gradient(std::span<double> out) override;

  const LinearSystem& system_;
  bool squares_;
  int threads_;
  std::vector<double> weights_;
  std::vector<double> units_;  // x = units·z gives each column of the weighted matrix the norm 1.
  Bounds bounds_;              // On z.
  std::vector<double> x_, row_slopes_;
  double width_ = 0;
  int steps_ = 0;
  Lbfgs method_;
};

/// The gradient of the soft rows' squares at x, or of all rows' if none is soft. Where no hard row
/// is tight, these are the multipliers.
std::vector<Entry> weighted_excesses(const LinearSystem& system, std::span<const double> x);

/// At the least sum of squares, the excesses are a certificate unless they are zero. It is refined
/// without a factorization. Returns whether that proves a new conflict.
bool refute_by_least_squares(State& state, double work);

}  // namespace feasor::detail::diagnosis
