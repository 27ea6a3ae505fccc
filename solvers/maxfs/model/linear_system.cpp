#include "solvers/maxfs/model/linear_system.hpp"

#include <cassert>
#include <cmath>
#include <numeric>

#include "lib/optimize/quantile.hpp"

namespace feasor::detail::maxfs {
namespace {

linear::Polyhedron without_free_rows(linear::Polyhedron polyhedron,
                                     std::span<const double> weights) {
  for (std::size_t i = 0; i < weights.size(); ++i) {
    if (weights[i] > 0) continue;
    polyhedron.row_bounds.lower[i] = -infinity;
    polyhedron.row_bounds.upper[i] = infinity;
  }
  return polyhedron;
}

Csr unpack(const PackedMatrix& packed) {
  Csr a(packed.cols());
  a.offsets.assign(packed.rows() + 1, 0);
  kernels::for_each_shard(packed.shards().size(), [&](std::size_t shard) {
    packed.for_each_in_shard(shard, [&](std::size_t i, std::size_t /*col*/, double value) {
      a.offsets[i + 1] += value != 0 ? 1 : 0;
    });
  });
  std::partial_sum(a.offsets.begin(), a.offsets.end(), a.offsets.begin());
  a.indices.resize(a.offsets.back());
  a.values.resize(a.offsets.back());
  kernels::for_each_shard(packed.shards().size(), [&](std::size_t shard) {
    std::size_t at = a.offsets[packed.shards()[shard].begin];
    packed.for_each_in_shard(shard, [&](std::size_t /*row*/, std::size_t j, double value) {
      if (value == 0) return;
      a.indices[at] = static_cast<std::uint32_t>(j);
      a.values[at++] = value;
    });
  });
  return a;
}

}  // namespace

LinearSystem::LinearSystem(linear::Polyhedron polyhedron, std::vector<double> row_weights,
                           double hard, double row_tolerance, int threads)
    : System(without_free_rows(std::move(polyhedron), row_weights), threads),
      weights(std::move(row_weights)),
      hard_weight(hard),
      tolerance(row_tolerance) {
  assert(weights.size() == rows());
  std::vector<double> soft;
  for (std::size_t i = 0; i < rows(); ++i) {
    if (weights[i] > 0 && !is_hard(i)) soft.push_back(weights[i]);
    whole_weights = whole_weights && weights[i] == std::floor(weights[i]);
  }
  if (!soft.empty()) typical_weight = quantile(std::move(soft), 0.5);
}

LinearSystem LinearSystem::of(const Model& model, double tolerance, int threads) {
  assert(model.plain());
  const RowSets::Piece& piece = model.row_sets->pieces()[0];
  return {{unpack(piece.a), piece.bounds, model.bounds},
          model.weights,
          model.hard_weight,
          tolerance,
          threads};
}

LinearSystem LinearSystem::with_only(std::span<const std::size_t> chosen, int threads) const {
  linear::Polyhedron part{Csr(cols()), {}, bounds};
  for (const std::size_t i : chosen) {
    part.a.append_row(a, i, 1);
    part.row_bounds.lower.push_back(row_bounds.lower[i]);
    part.row_bounds.upper.push_back(row_bounds.upper[i]);
  }
  return {std::move(part), std::vector(chosen.size(), 1.0), 1, tolerance, threads};
}

double LinearSystem::violated_weight(std::span<const double> activities) const {
  double weight = 0;
  for (std::size_t i = 0; i < rows(); ++i) weight += violates(i, activities[i]) ? weights[i] : 0;
  return weight;
}

}  // namespace feasor::detail::maxfs
