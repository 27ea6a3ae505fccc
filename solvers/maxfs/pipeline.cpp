#include "solvers/maxfs/pipeline.hpp"

#include <algorithm>
#include <cmath>

#include "solvers/maxfs/local_search/improvement.hpp"
#include "solvers/maxfs/proof/conflicts.hpp"
#include "solvers/maxfs/relaxation/least_excess.hpp"
#include "solvers/maxfs/smoothing/annealing.hpp"
#include "solvers/maxfs/smoothing/graduation.hpp"
#include "solvers/maxfs/smoothing/ray.hpp"
#include "solvers/maxfs/smoothing/relative_annealing.hpp"

namespace feasor::detail::maxfs {
namespace {

// Scales the columns by powers of two until, with rows of norm 1, their norms are alike.
void equilibrate(Search& search, RowSets& rows) {
  std::vector<double> scale(rows.cols(), 1.0);
  for (int pass = 0; pass < 8; ++pass) {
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
      if (!std::isfinite(logs[j]) || std::abs(logs[j] - mean) < 0.75) continue;
      scale[j] = std::clamp(scale[j] * std::exp2(std::round(mean - logs[j])), 0x1p-200, 0x1p200);
      changed = true;
    }
    if (!changed) return;
    search.objective.rescale(scale);
  }
}

}  // namespace

void run_automatic(Search& search, const MaxfsOptions& options) {
  Model& model = search.model;
  if (model.linear() && model.row_sets) equilibrate(search, *model.row_sets);
  Descent descent(search);
  for (int start = 0; start == 0 || (start < options.starts.value_or(1) && !descent.finished());
       ++start) {
    const VectorView first = options.start.has_value() || !model.linear() ? options.start : 0.0;
    std::vector<double> z = search.starting_point(start == 0 ? first : VectorView());
    graduate(search, descent, z);
    if (!model.linear()) continue;
    std::vector<double> far = z;
    anneal_nearby(search, descent, z);
    gather_near_misses(search, descent, z);
    if (!anneal_far_out(search, descent, far)) continue;
    pull_in(search, far);
    gather_near_misses(search, descent, far);
  }
  if (!model.linear()) return;
  if (model.plain()) anneal_relatively(search, descent);
  // The walks and the proofs need all rows in one place.
  if (model.plain() && search.team.alone()) {
    if (search.best.violated_weight >= model.hard_weight && !descent.finished())
      settle_hard_rows(search);
    // On a large model a round takes seconds, so the caller must offer the time.
    const std::size_t most_nonzeros = options.time_limit < no_time_limit ? 20'000'000 : 1'000'000;
    if (model.row_sets->pieces()[0].a.nonzeros() <= most_nonzeros && !descent.finished())
      improve(search, options);
  }
  std::vector<double> z = search.objective.to_scaled(search.best.x);
  pull_in(search, z);
  search.best = {};
  search.best.consider(search.objective);
  if (search.proof_tried && search.best.violated_weight > 0 && !search.hard_conflict)
    minimize_excess(search);
}

}  // namespace feasor::detail::maxfs
