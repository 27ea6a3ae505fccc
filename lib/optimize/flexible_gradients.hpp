// Solves M·x = b for a positive definite M, by conjugate gradients in a form that takes a
// preconditioner which is not quite linear, such as an inner iteration: Notay, "Flexible conjugate
// gradients".
#pragma once

#include <cmath>
#include <span>

#include "kernels/buffer.hpp"
#include "kernels/parallel.hpp"
#include "kernels/stopping.hpp"
#include "kernels/vector.hpp"

namespace feasor::detail {

class FlexibleGradients {
 public:
  struct Outcome {
    int steps = 0;
  };

  void resize(std::size_t size, int threads) {
    threads_ = threads;
    for (auto* vector : {&preconditioned_, &direction_, &image_}) vector->resize(size);
  }

  /// From x = 0, until ‖b − M·x‖₂ has fallen by the factor, or the solve must stop. `residual` has
  /// b, and gets that difference. `multiply(p, out)` forms M·p, and `precondition(r, out)` leaves r
  /// as it was.
  template <class Multiply, class Precondition>
  Outcome solve(std::span<double> residual, std::span<double> x, double reduction, int max_steps,
                Multiply multiply, Precondition precondition) {
    const double enough = reduction * reduction * kernels::dot(residual, residual, threads_);
    kernels::fill(x, 0, threads_);
    kernels::StopCheck check;
    double curvature = 0;
    int steps = 0;
    while (steps < max_steps) {
      precondition(residual, std::span(steps == 0 ? direction_ : preconditioned_));
      if (steps > 0) {
        const double overlap = kernels::dot(preconditioned_, image_, threads_);
        kernels::combine(1, preconditioned_, -overlap / curvature, direction_, direction_,
                         threads_);
      }
      multiply(std::span<const double>(direction_), std::span(image_));
      const Products products = multiply_with_direction(residual);
      curvature = products.curvature;
      if (!(curvature > 0 && std::isfinite(products.slope / curvature))) break;
      ++steps;
      if (advance(products.slope / curvature, residual, x) <= enough ||
          check.stops_after(usual_step_work * static_cast<double>(x.size())))
        break;
    }
    return {steps};
  }

 private:
  // The multiply-adds of a step for each unknown, on the high side.
  static constexpr double usual_step_work = 200;

  struct Products {
    void operator+=(const Products& other) {
      curvature += other.curvature;
      slope += other.slope;
    }

    double curvature = 0;
    double slope = 0;
  };

  Products multiply_with_direction(std::span<const double> residual) const {
    return kernels::sum_over_parts(residual.size(), 2, threads_, [&](kernels::Range part) {
      double curvature = 0;
      double slope = 0;
#pragma omp simd reduction(+ : curvature, slope)
      for (std::size_t i = part.begin; i < part.end; ++i) {
        curvature += direction_[i] * image_[i];
        slope += direction_[i] * residual[i];
      }
      return Products{curvature, slope};
    });
  }

  // Returns the residual's squared norm.
  double advance(double length, std::span<double> residual, std::span<double> x) const {
    return kernels::sum_over_parts(x.size(), 2, threads_, [&, length](kernels::Range part) {
      double squares = 0;
#pragma omp simd reduction(+ : squares)
      for (std::size_t i = part.begin; i < part.end; ++i) {
        x[i] += length * direction_[i];
        residual[i] -= length * image_[i];
        squares += residual[i] * residual[i];
      }
      return squares;
    });
  }

  int threads_ = 1;
  kernels::Buffer<double> preconditioned_, direction_, image_;
};

}  // namespace feasor::detail
