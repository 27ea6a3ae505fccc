// Averaged projections, as gradient steps on
//
//     f = ½Σ dist²(Aᵢx, Cᵢ)/sizeᵢ² + ½Σ (excess of gⱼ/sizeⱼ)².
//
// When every Aᵢ = I and there is no g, the gradient is R(x) = Σ (x − Pᵢ(x)), as in Chancelier's
// Theorem 11.
#include <feasor/minimize.hpp>

#include <cassert>

#include "kernels/buffer.hpp"
#include "kernels/vector.hpp"
#include "solvers/feasible/system.hpp"

namespace feasor::detail::feasible {

void run_averaged(System& system, std::span<const double> start) {
  assert(start.size() == system.sets.cols());
  // Gradient steps are cheap and slow, so many may pass without a gain.
  constexpr int patience = 500;
  MappedSets& sets = system.sets;
  kernels::Buffer<double> pull(sets.rows()), sizes(sets.rows());
  for (const MappedSets::Block& block : sets.blocks()) {
    kernels::for_each_index(block.rows.size(), 1, sets.threads(), [&](std::size_t k) {
      sizes[block.rows.begin + k] = sets.row_sizes()[block.rows.begin + (block.set ? 0 : k)];
    });
  }
  const auto smooth = [&](std::span<const double> x, std::span<double> gradient) {
    system.evaluate(x);
    double squares =
        kernels::sum_over_parts(sets.rows(), 4, sets.threads(), [&](kernels::Range part) {
          double sum = 0;
          for (std::size_t i = part.begin; i < part.end; ++i) {
            const double miss = (system.image[i] - system.nearest[i]) / sizes[i];
            sum += miss * miss;
            pull[i] = miss / sizes[i];
          }
          return sum;
        });
    sets.multiply_own_transposed(pull, gradient);
    const Csr& gradients = system.gradients();
    for (std::size_t i = 0; i < gradients.rows(); ++i) {
      const double size = system.size_of_inequality(i);
      const double miss = system.excess(i, system.values[i]) / size;
      if (miss == 0) continue;
      squares += miss * miss;
      gradients.for_each_in_row(
          i, [&](std::size_t j, double value) { gradient[j] += miss / size * value; });
    }
    sets.team().sum(gradient);
    return sets.team().sum(squares) / 2;
  };
  MinimizeOptions options{.method = MinimizeMethod::scalar,
                          .tolerance = 0,
                          .time_limit = sets.team().time_left(system.monitor),
                          .threads = sets.threads(),
                          .start = start,
                          .should_stop = kernels::enclosing_stop()};
  options.callback = system.watcher("averaged", patience);
  feasor::minimize(
      {.smooth = smooth, .penalty = convex::l1(0, sets.bounds().lower, sets.bounds().upper)},
      options);
}

}  // namespace feasor::detail::feasible
