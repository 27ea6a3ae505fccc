#include "solvers/maxfs/smoothing/graduation.hpp"

#include <cmath>
#include <optional>

#include "kernels/placement.hpp"
#include "kernels/vector.hpp"

namespace feasor::detail::maxfs {
namespace {

// σ starts at this multiple of the typical violation, where the loss is still nearly convex.
constexpr double first_sigma = 2;
// Its fall in each stage. A faster one saves stages, and skips the right basin.
constexpr double sigma_factor = 0.4;
constexpr int most_stages = 60;
// σ ends at this share of the point's size, where rounding takes over.
constexpr double least_relative_sigma = 1e-14;
// Bounds move inward by this share of σ.
constexpr double margin_share = 0.3;
// A stage only has to follow the minimum, so it is short.
constexpr int stage_steps = 60;
constexpr double stage_gain = 1e-3;
// A row within this many σ is a near miss. Stages end once those are this share of the violated.
constexpr double near_reach = 3;
constexpr double few_near_misses = 0.01;
// A rough finish ends at this share. From about a half, it would end before it has found a planted
// point.
constexpr double few_near_misses_when_rough = 0.2;
// A stage that wins this share of the violated weight has found such a point, and the last near
// misses are then worth having at once. Unions can win as much without one, and lose only time.
constexpr double breakthrough_share = 0.17;
// From a good start, rows beyond this many σ are left out.
constexpr double start_reach = 10;
// A row beyond this many σ pulls with under a fifth of the strongest pull, yet costs a full
// product. Once such rows have this share of the weight they are outliers, and a stage leaves them
// out. Rows with an open side stay, since a long move may still gain them.
constexpr double outlier_reach = 10;
constexpr double many_outliers = 0.1;
// Each still counts as this much of the loss that a stage's gain is set against. With less, stages
// go on for gains that win no row. With more, they end before the near misses are in.
constexpr double outlier_loss = 0.1;
constexpr int most_gatherings = 6;
// A round of gathering aims at this share of the violated rows.
constexpr double gathered_share = 0.1;
// Its σ, as a share of their distance.
constexpr double gathering_sigma = 0.1;
// The share of the weight that it must gain to earn another.
constexpr double gathering_gain = 0.01;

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

struct Trimming {
  std::vector<double> weights;  // Zero for the outliers.
  double outlier_weight = 0;
};

// Leaves out the outliers at this σ, unless passes would not gain by that. All processes decide
// alike, also one that has no rows.
std::optional<Trimming> trim_outliers(const Search& search, std::span<const double> weights,
                                      double sigma) {
  const Model& model = search.model;
  if (!search.team.any(model.row_sets && model.row_sets->can_skip())) return std::nullopt;
  const std::span<const double> distances = search.objective.distances();
  const int threads = search.monitor.threads();
  const auto is_outlier = [&](std::size_t i) {
    return distances[i] > outlier_reach * sigma && !model.is_hard(i) &&
           has_two_bounds(model.row_sets->pieces()[0].bounds, i);
  };
  const auto weight_where = [&](auto counts) {
    return search.team.sum(kernels::sum_over_indices(
        weights.size(), 4, threads, [&](std::size_t i) { return counts(i) ? weights[i] : 0; }));
  };
  const double outlier_weight = weight_where(is_outlier);
  if (outlier_weight <= many_outliers * weight_where([](std::size_t /*i*/) { return true; }))
    return std::nullopt;
  Trimming trimming{kernels::placed_zeros(weights.size(), threads), outlier_weight};
  kernels::for_each_index(weights.size(), 4, threads, [&](std::size_t i) {
    trimming.weights[i] = is_outlier(i) ? 0 : weights[i];
  });
  return trimming;
}

// Returns whether the last stage left out outliers.
bool graduate_from(Search& search, Descent& descent, std::span<double> z, std::string_view name,
                   double sigma, std::span<const double> weights, Finish finish = Finish::fine) {
  double fewest = infinity;
  bool trimmed = false;
  for (int stage = 0; stage < most_stages && sigma > least_length && !descent.finished(); ++stage) {
    const std::optional<Trimming> trimming = trim_outliers(search, weights, sigma);
    trimmed = trimming.has_value();
    descent.run({.name = name,
                 .loss = {RowLoss::Kind::logarithmic, sigma * sigma, margin_share * sigma},
                 .weights = trimmed ? trimming->weights : weights,
                 .length = sigma,
                 .max_steps = stage_steps,
                 .least_gain = stage_gain,
                 .omitted_loss = trimmed ? outlier_loss * trimming->outlier_weight : 0},
                z);
    // The near misses are all that a smaller σ could still gain.
    const double violated = search.objective.totals().violated_weight;
    const double near = near_misses(search, near_reach * sigma).weight;
    if (near == 0 || (violated >= fewest && near < few_near_misses * violated)) break;
    if (stage > 0 && violated < (1 - breakthrough_share) * fewest) finish = Finish::fine;
    if (finish == Finish::rough && near < few_near_misses_when_rough * violated) break;
    if (sigma < least_relative_sigma * kernels::max_abs(z)) break;
    fewest = std::min(fewest, violated);
    sigma *= sigma_factor;
  }
  return trimmed;
}

}  // namespace

bool graduate(Search& search, Descent& descent, std::span<double> z,
              std::span<const double> weights, Finish finish) {
  search.visit(z);
  const double rms_violation = near_misses(search, infinity).rms_distance;
  return graduate_from(search, descent, z, "graduate", first_sigma * rms_violation, weights,
                       finish);
}

void graduate_within(Search& search, Descent& descent, std::span<double> z, double sigma) {
  search.visit(z);
  graduate_from(search, descent, z, "graduate", sigma, weights_within(search, start_reach * sigma));
}

void gather_near_misses(Search& search, Descent& descent, std::span<double> z) {
  search.visit(z);
  for (int round = 0; round < most_gatherings && !descent.finished(); ++round) {
    const double before = search.objective.totals().violated_weight;
    std::vector<double> misses;
    for (std::size_t i = 0; i < search.model.rows(); ++i) {
      if (search.objective.violates(i)) misses.push_back(search.objective.distances()[i]);
    }
    // Far rows are left out: under an unbounded loss they would drag z back to a compromise.
    const double reach = search.team.quantile(std::move(misses), gathered_share);
    graduate_from(search, descent, z, "gather", gathering_sigma * reach,
                  weights_within(search, reach));
    if (search.objective.totals().violated_weight >= (1 - gathering_gain) * before) break;
  }
}

}  // namespace feasor::detail::maxfs
