#include "test/instances/networks.hpp"

#include <cmath>

#include "solvers/localize/localize.hpp"

namespace feasor::test {
namespace {

// A sensor is misplaced if it is this share of the radio range from its place.
constexpr double misplaced_share = 0.5;
// A smaller residual is rounding.
constexpr double least_residual = 1e-8;

void append(NetworkInstance& all, const NetworkInstance& more) {
  const std::size_t first = all.network.ids.size();
  all.network.ids.resize(first + more.network.ids.size());
  for (const Range& range : more.network.ranges)
    all.network.ranges.push_back({first + range.i, first + range.j, range.distance});
  for (const Anchor& anchor : more.network.anchors)
    all.network.anchors.push_back({first + anchor.node, anchor.position});
  all.truth.insert(all.truth.end(), more.truth.begin(), more.truth.end());
  all.radio_range = more.radio_range;
}

}  // namespace

Score NetworkKind::operator()(detail::Ablation& ablation) const {
  Score score;
  NetworkRecipe drawn = recipe;
  for (std::uint64_t k = 0; k < networks; ++k) {
    NetworkInstance instance;
    for (std::size_t copy = 0; copy < copies; ++copy, ++drawn.seed)
      append(instance, generate_network(drawn));
    instance.network.anchors[0].position[0] += anchor_shift;
    std::vector<double> start = instance.truth;
    for (std::size_t at = 0; at < start.size(); at += 2)
      start[at] = fold - std::abs(start[at] - fold);
    const LocalizeResult result = detail::localize::solve(
        instance.network.problem(),
        {.threads = 1, .start = fold > 0 ? VectorView(start) : VectorView()}, &ablation);
    for (std::size_t at = 0; at < instance.truth.size(); at += 2) {
      const double error = std::hypot(result.positions[at] - instance.truth[at],
                                      result.positions[at + 1] - instance.truth[at + 1]);
      // Beside a wrong anchor, the best fit is not the truth.
      score.answer += anchor_shift == 0 && error > misplaced_share * instance.radio_range ? 1 : 0;
    }
    score.gap += std::max(result.residual, least_residual);
  }
  return score;
}

std::vector<NetworkKind> network_kinds() {
  return {
      {"sparse exact networks", {.sensors = 300, .anchors = 8, .degree = 8}, 4},
      {"sparse noisy networks", {.sensors = 300, .anchors = 20, .degree = 10, .noise = 0.05}, 3},
      {"four anchors", {.sensors = 300, .anchors = 4, .degree = 14, .noise = 0.15}, 3},
      {"a wrong anchor", {.sensors = 600, .anchors = 8, .degree = 10}, 2, 1, 0.2},
      {"tiny networks", {.sensors = 4, .anchors = 3, .radio_range = 0.6, .noise = 0.002}, 1, 400},
      {"a folded start",
       {.sensors = 1500, .anchors = 10, .degree = 16, .noise = 0.02},
       1,
       1,
       0,
       0.2},
      {"a well-grown network",
       {.sensors = 8000, .anchors = 80, .degree = 20, .noise = 0.05, .seed = 1}},
  };
}

}  // namespace feasor::test
