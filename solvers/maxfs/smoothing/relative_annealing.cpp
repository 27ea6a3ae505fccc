#include "solvers/maxfs/smoothing/relative_annealing.hpp"

#include <algorithm>
#include <cmath>

namespace feasor::detail::maxfs {
namespace {

// It suits a model if this share of the rows are inequalities whose entries span this factor.
constexpr double least_wide_share = 0.25;
constexpr double wide_span = 100;
// A bounded variable starts at this share of its upper bound.
constexpr double start_share = 0.1;
// The sigmoid's width, as a share of a row's terms, falls geometrically over the stages.
constexpr int stages = 60;
constexpr double first_width = 0.5;
constexpr double last_width = 0.004;
// The scales hold only near their point, so a stage is short, and moves a variable by this factor.
constexpr int rescaled_stage_steps = 8;
constexpr double rescaled_stage_gain = 1e-5;
constexpr double stage_ratio = 3;
// A variable that reaches zero keeps a scale that fades by this factor, so that it can come back.
constexpr double fading = 4;
constexpr double least_scale = 1e-60;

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
    wide += largest[i] >= wide_span * smallest[i] && bounds.lower[i] < bounds.upper[i] ? 1 : 0;
  }
  return team.sum(static_cast<double>(wide)) >
         least_wide_share * static_cast<double>(model.total_rows);
}

}  // namespace

void anneal_relatively(Search& search, Descent& descent) {
  Model& model = search.model;
  if (!suits(model, search.team) || descent.finished()) return;
  const std::vector<double> usual_scale = search.objective.column_scale();
  std::vector<double> x(model.variables.size);
  for (std::size_t j = 0; j < x.size(); ++j) {
    const double upper = model.bounds.upper[j];
    x[j] = std::max(model.bounds.lower[j],
                    is_real_bound(upper) ? upper * start_share : search.best.x()[j]);
  }
  std::vector<double> scale = usual_scale;
  for (int stage = 0; stage < stages && !descent.finished(); ++stage) {
    for (std::size_t j = 0; j < x.size(); ++j) {
      const double size =
          std::max({x[j], stage == 0 && x[j] > 0 ? 0 : scale[j] / fading, least_scale});
      scale[j] = std::exp2(std::round(std::log2(size)));
    }
    search.objective.rescale(scale);
    model.row_sets->measure_relative_to(x);
    const double width = first_width * std::pow(last_width / first_width, stage / (stages - 1.0));
    std::vector<double> z = search.objective.to_scaled(x);
    descent.run({.name = "relative",
                 .loss = {RowLoss::Kind::sigmoid, width},
                 .weights = model.loss_weights,
                 .length = sigmoid_bend * width,
                 .max_steps = rescaled_stage_steps,
                 .least_gain = rescaled_stage_gain,
                 .max_ratio = stage_ratio},
                z);
    x.assign(search.objective.x().begin(), search.objective.x().end());
  }
  search.objective.rescale(usual_scale);
  model.row_sets->measure_in(usual_scale);
}

}  // namespace feasor::detail::maxfs
