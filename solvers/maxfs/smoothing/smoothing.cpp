#include "solvers/maxfs/smoothing/smoothing.hpp"

#include <algorithm>
#include <cmath>

#include "solvers/maxfs/smoothing/annealing.hpp"
#include "solvers/maxfs/smoothing/graduation.hpp"
#include "solvers/maxfs/smoothing/ray.hpp"
#include "solvers/maxfs/smoothing/relative_annealing.hpp"
#include "solvers/maxfs/smoothing/robust_starts.hpp"

namespace feasor::detail::maxfs {
namespace {

// Equilibration ends when no column's norm is more than 2^0.75 from the geometric mean.
constexpr int equilibration_passes = 8;
constexpr double norm_spread = 0.75;
constexpr double largest_scale = 0x1p200;
// Gathering is not expected to win back more than this share of the violated weight, so a point
// that is further behind the best gets none.
constexpr double most_gathered_share = 0.15;
// The descent toward least squares. Refinement does the rest, so it can be rough.
constexpr int least_squares_steps = 300;
constexpr double least_squares_gain = 1e-3;

// Scales the columns by powers of two until, with rows of norm 1, their norms are alike.
void equilibrate(Search& search, RowSets& rows) {
  std::vector<double> scale = search.objective.column_scale();
  for (int pass = 0; pass < equilibration_passes; ++pass) {
    std::vector<double> logs = rows.column_squares();
    search.team.sum(logs);
    double mean = 0;
    double used = 0;
    for (std::size_t j = 0; j < logs.size(); ++j) {
      logs[j] = std::log2(logs[j]) / 2 + std::log2(scale[j]);
      if (!std::isfinite(logs[j])) continue;
      mean += (logs[j] - mean) / ++used;
    }
    bool changed = false;
    for (std::size_t j = 0; j < logs.size(); ++j) {
      if (!std::isfinite(logs[j]) || std::abs(logs[j] - mean) < norm_spread) continue;
      scale[j] = std::clamp(scale[j] * std::exp2(std::round(mean - logs[j])), 1 / largest_scale,
                            largest_scale);
      changed = true;
    }
    if (!changed) return;
    search.objective.rescale(scale);
  }
}

void descend_from(Search& search, Descent& descent, std::vector<double> z) {
  const Finish finish = open_share(search) == 1 ? Finish::rough : Finish::fine;
  const bool gathered = graduate(search, descent, z, search.model.loss_weights, finish);
  if (!search.model.linear()) return;
  const bool restarted =
      search.model.plain() && search.team.alone() && try_robust_starts(search, descent, z);
  std::vector<double> far = z;
  const bool annealed = anneal_nearby(search, descent, z);
  const double near_weight = search.objective.totals().violated_weight;
  if (anneal_far_out(search, descent, far)) {
    pull_in(search, far);
    gather_near_misses(search, descent, far);
  }
  if (gathered && !restarted && !annealed) return;
  if (search.best.violated_weight > (1 - most_gathered_share) * near_weight)
    gather_near_misses(search, descent, z);
}

}  // namespace

void smooth(Search& search, const MaxfsOptions& options) {
  Model& model = search.model;
  if (model.linear() && model.row_sets) equilibrate(search, *model.row_sets);
  search.objective.allow_rough_passes();
  Descent descent(search);
  const VectorView first = options.start.has_value() || !model.linear() ? options.start : 0.0;
  descend_from(search, descent, search.starting_point(first));
  for (int start = 1; start < options.starts.value_or(1) && !descent.finished(); ++start)
    descend_from(search, descent, search.starting_point({}));
  if (model.plain()) anneal_relatively(search, descent);
  // Only open sides can have led the point far out.
  if (open_share(search) > 0) pull_in_best(search);
}

std::vector<double> least_squares_multipliers(Search& search) {
  std::vector<double> z = search.objective.to_scaled(search.best.x);
  search.visit(z);
  const double length = rms_violation(search);
  if (length > 0) {
    Descent(search).run({.name = "least squares",
                         .loss = {RowLoss::Kind::quadratic, length * length},
                         .weights = search.model.loss_weights,
                         .length = length,
                         .max_steps = least_squares_steps,
                         .least_gain = least_squares_gain},
                        z);
  }
  const RowSets::Piece& piece = search.model.row_sets->pieces()[0];
  std::vector<double> multipliers(search.model.rows());
  for (std::size_t i = 0; i < multipliers.size(); ++i) {
    multipliers[i] =
        search.model.loss_weights[i] * search.objective.excess(i) * piece.scale[i] * piece.scale[i];
  }
  return multipliers;
}

}  // namespace feasor::detail::maxfs
