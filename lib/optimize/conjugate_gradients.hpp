// Solves M·x = b for a positive definite M, by the preconditioned method of Hestenes and Stiefel,
// "Methods of conjugate gradients for solving linear systems". The residual does not fall at every
// step, so the best iterate is kept.
#pragma once

#include <algorithm>
#include <cassert>
#include <span>
#include <vector>

#include "kernels/placement.hpp"
#include "kernels/stopping.hpp"
#include "kernels/vector.hpp"

namespace feasor::detail {

class ConjugateGradients {
 public:
  struct Outcome {
    int steps = 0;
    double residual = 0;  ///< ‖b − Mx‖₂, by recurrence.
  };

  ConjugateGradients(std::size_t size, int threads)
      : threads_(threads), residual_(size), direction_(size), image_(size), iterate_(size) {
    kernels::place(threads, residual_, direction_, image_, iterate_);
  }

  /// Replaces b with the x of least residual met on the way from zero, but takes at least one step.
  /// `multiply(p, out)` forms M·p, and `precondition(r)` works in place. It ends early if the solve
  /// must stop.
  template <class Multiply, class Precondition>
  Outcome solve(std::span<double> b, double accuracy, int max_steps, Multiply multiply,
                Precondition precondition) {
    assert(b.size() == residual_.size());
    kernels::copy(b, residual_, threads_);
    for (const std::span<double> vector : {b, std::span(iterate_), std::span(direction_)})
      kernels::fill(vector, 0, threads_);
    Outcome outcome{0, kernels::norm(residual_, threads_)};
    double previous = 1;
    kernels::StopCheck check;
    while (outcome.steps < max_steps && (outcome.steps == 0 || outcome.residual > accuracy)) {
      kernels::copy(residual_, image_, threads_);
      precondition(std::span(image_));
      const double weighted = kernels::dot(residual_, image_, threads_);
      kernels::combine(1, image_, weighted / previous, direction_, direction_, threads_);
      multiply(std::span<const double>(direction_), std::span(image_));
      const double curvature = kernels::dot(direction_, image_, threads_);
      if (!(weighted > 0 && curvature > 0)) break;
      kernels::add_scaled(weighted / curvature, direction_, iterate_, threads_);
      kernels::add_scaled(-weighted / curvature, image_, residual_, threads_);
      previous = weighted;
      const double size = kernels::norm(residual_, threads_);
      if (outcome.steps++ == 0 || size < outcome.residual) {
        outcome.residual = size;
        kernels::copy(iterate_, b, threads_);
      }
      if (check.stops_after(usual_step_work * static_cast<double>(b.size()))) break;
    }
    return outcome;
  }

 private:
  // The multiply-adds of a step for each unknown, on the high side.
  static constexpr double usual_step_work = 200;

  int threads_;
  std::vector<double> residual_, direction_, image_, iterate_;
};

}  // namespace feasor::detail
