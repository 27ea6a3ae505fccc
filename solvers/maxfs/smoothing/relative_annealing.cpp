#include "solvers/maxfs/smoothing/relative_annealing.hpp"

#include <algorithm>
#include <cmath>

namespace feasor::detail::maxfs {
namespace {

// Whether x ≥ 0, and the entries of a typical row differ by a factor of a hundred or more.
bool suits(const Model& model, Team& team) {
  if (std::ranges::any_of(model.bounds.lower, [](double bound) { return bound < 0; })) return false;
  const PackedMatrix& a = model.row_sets->pieces()[0].a;
  std::vector<double> smallest(a.rows(), infinity), largest(a.rows());
  for (std::size_t shard = 0; shard < a.shards().size(); ++shard) {
    a.for_each_in_shard(shard, [&](std::size_t i, std::size_t /*col*/, double value) {
      if (value != 0) smallest[i] = std::min(smallest[i], std::abs(value));
      largest[i] = std::max(largest[i], std::abs(value));
    });
  }
  const Bounds& bounds = model.row_sets->pieces()[0].bounds;
  std::size_t wide = 0;
  for (std::size_t i = 0; i < a.rows(); ++i) {
    wide += largest[i] >= 100 * smallest[i] && bounds.lower[i] < bounds.upper[i] ? 1 : 0;
  }
  return 4 * team.sum(static_cast<double>(wide)) > static_cast<double>(model.total_rows);
}

}  // namespace

void anneal_relatively(Search& search, Descent& descent) {
  Model& model = search.model;
  if (!suits(model, search.team) || descent.finished()) return;
  const std::vector<double> usual_scale = search.objective.column_scale();
  std::vector<double> x(model.variables.size);
  for (std::size_t j = 0; j < x.size(); ++j) {
    const double upper = model.bounds.upper[j];
    x[j] = std::max(model.bounds.lower[j], std::isfinite(upper) ? upper * 0.1 : search.best.x[j]);
  }
  // A variable that reaches zero keeps a fading scale, so that it can come back.
  std::vector<double> scale = usual_scale;
  const int stages = 60;
  for (int stage = 0; stage < stages && !descent.finished(); ++stage) {
    for (std::size_t j = 0; j < x.size(); ++j) {
      const double size = std::max({x[j], stage == 0 && x[j] > 0 ? 0 : scale[j] / 4, 1e-60});
      scale[j] = std::exp2(std::round(std::log2(size)));
    }
    search.objective.rescale(scale);
    model.row_sets->measure_relative_to(x);
    const double width = 0.5 * std::pow(0.004 / 0.5, stage / (stages - 1.0));
    std::vector<double> z = search.objective.to_scaled(x);
    descent.run({.name = "relative",
                 .loss = {RowLoss::Kind::sigmoid, width},
                 .weights = model.loss_weights,
                 .length = 3 * width,
                 .max_steps = 8,
                 .least_gain = 1e-5,
                 .max_ratio = 3},
                z);
    x.assign(search.objective.x().begin(), search.objective.x().end());
  }
  search.objective.rescale(usual_scale);
  model.row_sets->measure_in(usual_scale);
}

}  // namespace feasor::detail::maxfs
