// A preconditioner for a positive definite matrix whose smooth error is locally constant, as is a
// graph Laplacian's: Notay, "An aggregation-based algebraic multigrid method". Each coarser level
// has one unknown for each aggregate. A cycle sweeps forward, corrects on the next level, and
// sweeps backward. That correction is two steps of conjugate gradients, preconditioned by its own
// cycle, which keeps the convergence independent of the number of levels.
//
// A build costs about as much as eight cycles, so it can follow each Newton step, and it reuses the
// last one's memory.
#pragma once

#include <deque>

#include "lib/newton/aggregation.hpp"
#include "lib/optimize/flexible_gradients.hpp"

namespace feasor::detail {

class Multigrid {
 public:
  explicit Multigrid(int threads) : threads_(threads), accumulators_(threads), levels_(1) {}

  /// See `GridLevel::build`.
  template <class FormRow>
  void build(std::size_t size, std::size_t terms, const FormRow& form_row) {
    levels_[0].matrix.build(size, terms, accumulators_, form_row);
    coarsen();
  }

  void multiply(std::span<const double> x, std::span<double> out) const {
    levels_[0].matrix.multiply(x, out);
  }
  /// x ≈ M⁻¹·b. It is not linear in b, and b is changed meanwhile.
  void cycle(std::span<double> b, std::span<double> x) { cycle_from(0, b, x); }

 private:
  struct Level {
    GridLevel matrix;
    Aggregation aggregation;
    // For all but the first: the system of the correction, and how many steps it gets.
    kernels::Buffer<double> b, x;
    FlexibleGradients gradients;
    int steps = 1;
  };

  void coarsen();
  void cycle_from(std::size_t depth, std::span<double> b, std::span<double> x);

  int threads_;
  std::vector<RowAccumulator> accumulators_;
  std::deque<Level> levels_;
  std::size_t depth_ = 1;  // How many are in use.
};

}  // namespace feasor::detail
