#include "lib/newton/multigrid.hpp"

namespace feasor::detail {
namespace {

// Coarsening ends at a level that keeps more than this share of the unknowns.
constexpr double most_kept_share = 0.9;
// A level gets a second step if all its visits then cost at most this share of those of the level
// above, to the power of its depth. So the cycle's work is a geometric series.
constexpr double level_cost_share = 0.7;
// The second step is saved if the first has reduced the residual by this factor.
constexpr double inner_reduction = 0.25;

}  // namespace

void Multigrid::coarsen() {
  const auto work_of = [](const GridLevel& level) {
    return static_cast<double>(level.couplings() + level.size());
  };
  double visits = 1;
  double allowed = work_of(levels_[0].matrix);
  for (depth_ = 1;; ++depth_) {
    const GridLevel& fine = levels_[depth_ - 1].matrix;
    Aggregation& aggregation = levels_[depth_ - 1].aggregation;
    if (fine.couplings() == 0) return;
    aggregation.find(fine, accumulators_);
    const std::size_t size = aggregation.size();
    if (size == 0 || static_cast<double>(size) > most_kept_share * static_cast<double>(fine.size()))
      return;
    if (depth_ == levels_.size()) levels_.emplace_back();
    Level& coarse = levels_[depth_];
    // Galerkin's product, for a prolongation of zeros and ones.
    coarse.matrix.build(size, fine.couplings(), accumulators_, [&](std::size_t c, auto& add) {
      const std::span<const std::uint32_t> aggregates = aggregation.of_rows();
      const std::size_t shard = fine.shard_of(aggregation.leader(c));
      double diagonal = 0;
      aggregation.for_each_member(aggregation.leader(c), [&](std::size_t i) {
        diagonal += fine.diagonal(i);
        fine.for_each_coupling(shard, i, [&](std::size_t k, double value) {
          if (aggregates[k] == c) {
            diagonal += value;
          } else if (aggregates[k] != GridLevel::no_aggregate) {
            add(aggregates[k], value);
          }
        });
      });
      add(c, diagonal);
    });
    coarse.b.resize(size);
    coarse.x.resize(size);
    coarse.gradients.resize(size, threads_);
    allowed *= level_cost_share;
    coarse.steps = 2 * visits * work_of(coarse.matrix) <= allowed ? 2 : 1;
    visits *= coarse.steps;
  }
}

void Multigrid::cycle_from(std::size_t depth, std::span<double> b, std::span<double> x) {
  Level& level = levels_[depth];
  level.matrix.sweep_forward(b, x);
  if (depth + 1 < depth_) {
    Level& coarse = levels_[depth + 1];
    const std::span<const std::uint32_t> aggregates = level.aggregation.of_rows();
    kernels::fill(coarse.b, 0, threads_);
    level.matrix.restrict_residual(x, aggregates, coarse.b);
    coarse.gradients.solve(
        coarse.b, coarse.x, inner_reduction, coarse.steps,
        [&](std::span<const double> p, std::span<double> out) { coarse.matrix.multiply(p, out); },
        [&](std::span<double> r, std::span<double> out) { cycle_from(depth + 1, r, out); });
    kernels::for_each_index(x.size(), 2, threads_, [&](std::size_t i) {
      if (aggregates[i] != GridLevel::no_aggregate) x[i] += coarse.x[aggregates[i]];
    });
  }
  level.matrix.sweep_backward(b, x);
}

}  // namespace feasor::detail
