#include "solvers/maxfs/smoothing/graduation.hpp"

#include <cmath>

#include "kernels/placement.hpp"
#include "kernels/vector.hpp"

namespace feasor::detail::maxfs {
namespace {

// The rows that the last point evaluated violates by a distance of at most `reach`.
struct NearMisses {
  double weight = 0;
  double rms_distance = 0;  // A sum of weighted squares, until all rows are in.

  void operator+=(const NearMisses& other) {
    weight += other.weight;
    rms_distance += other.rms_distance;
  }
};

NearMisses near_misses(const Search& search, double reach) {
  const std::span<const double> distances = search.objective.distances();
  NearMisses misses = kernels::sum_over_parts(
      distances.size(), 8, search.monitor.threads(), [&](kernels::Range part) {
        NearMisses sum;
        for (std::size_t i = part.begin; i < part.end; ++i) {
          const double weight = search.model.loss_weights[i];
          if (distances[i] > reach || !search.objective.violates(i)) continue;
          sum += {weight, weight * distances[i] * distances[i]};
        }
        return sum;
      });
  misses = {search.team.sum(misses.weight), search.team.sum(misses.rms_distance)};
  if (misses.weight > 0) misses.rms_distance = std::sqrt(misses.rms_distance / misses.weight);
  return misses;
}

// The weights, with zero for rows that lie further than `reach` from the last point evaluated.
std::vector<double> weights_within(const Search& search, double reach) {
  std::vector<double> weights =
      kernels::placed_zeros(search.model.rows(), search.monitor.threads());
  for (std::size_t i = 0; i < weights.size(); ++i) {
    weights[i] = search.objective.distances()[i] > reach ? 0 : search.model.loss_weights[i];
  }
  return weights;
}

// Tries to satisfy exactly the rows within `reach` of z, on z's support, and ignores the others.
void polish(Search& search, Descent& descent, std::span<double> z, double reach) {
  search.visit(z);
  const NearMisses misses = near_misses(search, reach);
  if (misses.weight == 0 || descent.finished()) return;
  const std::vector<double> weights = weights_within(search, reach);
  const double length = misses.rms_distance;
  descent.run({.name = "polish",
               .loss = {RowLoss::Kind::quadratic, length * length, 0.01 * length},
               .weights = weights,
               .length = length,
               .max_steps = 2000,
               .least_gain = 0.02,
               .keep_support = true},
              z);
}

void graduate_from(Search& search, Descent& descent, std::span<double> z, std::string_view name,
                   double sigma, std::span<const double> weights) {
  double fewest = infinity;
  for (int stage = 0; stage < 60 && sigma > 1e-100 && !descent.finished(); ++stage) {
    descent.run({.name = name,
                 .loss = {RowLoss::Kind::logarithmic, sigma * sigma, 0.3 * sigma},
                 .weights = weights,
                 .length = sigma,
                 .max_steps = 60,
                 .least_gain = 1e-3},
                z);
    // The near misses are all that a smaller σ could still gain.
    const double violated = search.objective.totals().violated_weight;
    const double near = near_misses(search, 3 * sigma).weight;
    if (near == 0 || (violated >= fewest && near < 0.01 * violated)) break;
    if (sigma < 1e-14 * kernels::max_abs(z)) break;
    fewest = std::min(fewest, violated);
    sigma *= 0.4;
  }
  polish(search, descent, z, 3 * sigma);
}

}  // namespace

void graduate(Search& search, Descent& descent, std::span<double> z) {
  search.visit(z);
  graduate_from(search, descent, z, "graduate", 2 * near_misses(search, infinity).rms_distance,
                search.model.loss_weights);
}

void gather_near_misses(Search& search, Descent& descent, std::span<double> z) {
  search.visit(z);
  for (int round = 0; round < 6 && !descent.finished(); ++round) {
    const double before = search.objective.totals().violated_weight;
    std::vector<double> misses;
    for (std::size_t i = 0; i < search.model.rows(); ++i) {
      if (search.objective.violates(i)) misses.push_back(search.objective.distances()[i]);
    }
    // Far rows are left out: under an unbounded loss they would drag z back to a compromise.
    const double reach = search.team.quantile(std::move(misses), 0.1);
    graduate_from(search, descent, z, "gather", 0.1 * reach, weights_within(search, reach));
    if (search.objective.totals().violated_weight >= 0.995 * before) break;
  }
}

}  // namespace feasor::detail::maxfs
