#include "solvers/maxfs/model/linear_system.hpp"

#include "lib/optimize/quantile.hpp"

namespace feasor::detail::maxfs {

LinearSystem::LinearSystem(const Model& source, double row_tolerance)
    : model(source),
      row_bounds(source.row_sets->pieces()[0].bounds),
      tolerance(row_tolerance),
      by_rows(source.variables.size) {
  const PackedMatrix& a = source.row_sets->pieces()[0].a;
  for (std::size_t shard = 0; shard < a.shards().size(); ++shard) {
    const kernels::Block& block = a.shard(shard).block();
    for (std::size_t i = 0; i < block.rows; ++i) {
      block.for_each_in_row(i, [&](std::size_t j, double value) {
        if (value != 0) by_rows.add(j, value);
      });
      by_rows.end_row();
    }
  }
  by_columns = by_rows.transposed();
  std::vector<double> weights;
  for (std::size_t i = 0; i < rows(); ++i) {
    if (model.weights[i] > 0 && !model.is_hard(i)) weights.push_back(model.weights[i]);
  }
  if (!weights.empty()) typical_weight = quantile(std::move(weights), 0.5);
}

double LinearSystem::violated_weight(std::span<const double> products) const {
  double weight = 0;
  for (std::size_t i = 0; i < rows(); ++i)
    weight += violation(i, products[i]) <= tolerance ? 0 : model.weights[i];
  return weight;
}

void LinearSystem::clamp(std::span<double> x) const {
  for (std::size_t j = 0; j < x.size(); ++j)
    x[j] = std::clamp(x[j], model.bounds.lower[j], model.bounds.upper[j]);
}

}  // namespace feasor::detail::maxfs
