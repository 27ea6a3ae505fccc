#include "solvers/maxfs/smoothing/descent.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

namespace feasor::detail::maxfs {
namespace {

// No absolute limit on steps or decrease, since the data come in any units. A short memory keeps
// the descent nearly monotone, so that a stage can end at any step.
constexpr SgpSteps unlimited_steps{
    .min_step = 1e-200, .max_step = 1e200, .sufficient_decrease = 1e-200, .memory = 4};
// A stage's gain is measured over this many steps. Those of sGP_ls are the less even.
constexpr std::size_t lbfgs_window = 6;
constexpr std::size_t sgp_window = 12;
// L-BFGS often converges well within its window. So a stage also ends if two steps gain as little,
// and no more than this share of what it has gained in all. One step is enough if its gain has
// fallen to the given share of the one before, since all further ones then add less than it did.
constexpr double settled_share = 0.02;
constexpr double quick_fall = 0.25;

}  // namespace

Descent::Descent(Search& search)
    : search_(search),
      // Processes must round alike, so all take the fewest threads that any has.
      lbfgs_(search.model.variables.size,
             -static_cast<int>(search.team.max(-search.monitor.threads()))),
      sgp_(search.objective, unlimited_steps),
      recent_(search.model.sparsity || search.model.domain ? sgp_window : lbfgs_window) {
  const std::vector<double>& weights = search.model.loss_weights;
  const double total = search.team.sum(std::accumulate(weights.begin(), weights.end(), 0.0));
  typical_load_ = total / static_cast<double>(std::max<std::size_t>(
                              std::min(search.model.total_rows, search.model.variables.size), 1));
}

void Descent::run(const Stage& stage, std::span<double> z) {
  const Model& model = search_.model;
  search_.objective.use(stage.loss, stage.weights);
  // The multipliers of least squares must be exact enough for a proof.
  search_.objective.set_width(stage.loss.kind == RowLoss::Kind::quadratic ? 0 : stage.length, z);
  // The loss has a curvature of about the weight on one variable, over its length squared.
  const double first_step = stage.length * stage.length / typical_load_;
  if (model.domain || model.sparsity) {
    sgp_.start(z, first_step);
    return iterate(sgp_, stage, z);
  }
  box_ = search_.objective.bounds();
  for (std::size_t j = 0; j < z.size() && stage.max_ratio > 0; ++j) {
    box_.lower[j] = std::max(box_.lower[j], z[j] / stage.max_ratio);
    box_.upper[j] = std::min(box_.upper[j], std::max(z[j], 1.0) * stage.max_ratio);
  }
  lbfgs_.start(search_.objective, box_, z, first_step);
  iterate(lbfgs_, stage, z);
}

template <class Method>
void Descent::iterate(Method& method, const Stage& stage, std::span<double> z) {
  double least = method.value();
  const bool ends_early =
      std::is_same_v<Method, Lbfgs> && stage.loss.kind != RowLoss::Kind::quadratic;
  const double first = least;
  double last_gain = infinity;
  bool at_z = true;
  search_.objective.skip_settled_rows(true);
  recent_.restart(infinity);
  for (int steps = 0; steps < stage.max_steps && !finished(); ++steps) {
    at_z = false;
    if (!method.step()) break;
    search_.step(stage.name);
    const double gain = std::max(least - method.value(), 0.0);
    at_z = method.value() <= least;
    if (at_z) {
      least = method.value();
      std::ranges::copy(method.x(), z.begin());
    }
    recent_.push(least);
    const double negligible = stage.least_gain * (least + stage.omitted_loss);
    if (recent_.max() - least <= negligible) break;
    const double lately = gain <= quick_fall * last_gain ? gain : gain + last_gain;
    last_gain = gain;
    if (ends_early && steps > 0 && lately <= std::min(settled_share * (first - least), negligible))
      break;
  }
  search_.objective.skip_settled_rows(false);
  if (!at_z || search_.objective.is_rough()) search_.visit(z);
  // The stage's own weights may not outlive it.
  search_.objective.use(stage.loss, search_.model.loss_weights);
}

}  // namespace feasor::detail::maxfs
