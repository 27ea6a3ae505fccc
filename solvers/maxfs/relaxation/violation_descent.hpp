// A rough answer to the goals `violation` and `squares` that needs no factorization, by L-BFGS. The
// sum of squares is smooth as it is. For the other, each |v| becomes Huber's function of a width
// that shrinks as the steps go on. Hard rows enter at a high weight, so they hold only nearly.
#pragma once

#include "lib/optimize/lbfgs.hpp"
#include "solvers/maxfs/model/linear_system.hpp"

namespace feasor::detail::maxfs {

class ViolationDescent : private SmoothFunction {
 public:
  ViolationDescent(const LinearSystem& system, MaxfsGoal goal, std::span<const double> start,
                   int threads);

  /// Returns false once no step descends.
  bool step();
  std::vector<double> x() const;

 private:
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

}  // namespace feasor::detail::maxfs
