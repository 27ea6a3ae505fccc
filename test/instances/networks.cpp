#include "test/instances/networks.hpp"

#include <cmath>

#include "solvers/localize/localize.hpp"

namespace feasor::test {
namespace {

// A sensor is misplaced if it is this share of the radio range from its place.
constexpr double misplaced_share = 0.5;
// A smaller residual is rounding.
constexpr double least_residual = 1e-8;
// `localize` counts no work, so an iteration stands for this much.
constexpr double iteration_work = 1e5;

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
    const LocalizeResult result =
        detail::localize::solve(instance.network.problem(), {.threads = 1}, &ablation);
    for (std::size_t at = 0; at < instance.truth.size(); at += 2) {
      const double error = std::hypot(result.positions[at] - instance.truth[at],
                                      result.positions[at + 1] - instance.truth[at + 1]);
      score.answer += error > misplaced_share * instance.radio_range ? 1 : 0;
    }
    score.gap += std::max(result.residual, least_residual);
    ablation.work += iteration_work * static_cast<double>(result.iterations);
  }
  return score;
}

std::vector<NetworkKind> network_kinds() {
  return {
      {"sparse exact networks", {.sensors = 300, .anchors = 8, .degree = 7}, 6},
      {"sparse noisy networks", {.sensors = 200, .anchors = 12, .degree = 8, .noise = 0.05}, 4},
      {"four anchors",
       {.sensors = 150, .anchors = 4, .shape = NetworkShape::c_shape, .degree = 12, .noise = 0.1},
       4},
      {"a wrong anchor", {.sensors = 200, .anchors = 8, .degree = 14}, 3, 1, 0.1},
      {"tiny networks", {.sensors = 12, .anchors = 3, .degree = 10, .noise = 0.02}, 1, 200},
      {"large noisy networks", {.sensors = 3000, .anchors = 30, .degree = 10, .noise = 0.05}},
      {"a well-grown network",
       {.sensors = 8000, .anchors = 80, .degree = 20, .noise = 0.05, .seed = 1}},
  };
}

}  // namespace feasor::test
