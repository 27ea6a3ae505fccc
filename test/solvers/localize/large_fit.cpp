#include "solvers/localize/model/large_fit.hpp"

#include <feasor/generate.hpp>

#include "test/support/support.hpp"

namespace feasor::test {
namespace {

namespace fitting = detail::localize;

// A noisy network near its truth, with every kind of term: ranges to fixed points at either end,
// intervals, outliers, a length of zero, walls and held coordinates.
fitting::Assembly mixed_assembly(std::size_t nodes, int dimension) {
  const NetworkInstance instance = generate_network(
      {.sensors = nodes - 1, .anchors = 1, .dimension = dimension, .degree = 18, .noise = 0.02});
  const double unit = instance.network.ranges[0].distance;
  Random random(3);
  fitting::Assembly assembly{.dimension = dimension};
  for (fitting::Node node = 0; node < nodes; ++node) {
    fitting::Point& point = assembly.points.emplace_back();
    for (int a = 0; a < dimension; ++a)
      point[a] = instance.truth[node * dimension + a] / unit + 0.01 * random.normal();
    if (node % 20 != 0) assembly.free.push_back(node);
    if (node % 20 == 1) assembly.axis_terms.push_back({node, 0, point[0], point[0]});
    if (node % 20 == 2) assembly.axis_terms.push_back({node, 1, point[1], infinity, 3});
  }
  for (const Range& range : instance.network.ranges) {
    const std::size_t k = assembly.terms.size();
    assembly.terms.push_back({static_cast<fitting::Node>(range.i),
                              static_cast<fitting::Node>(range.j),
                              range.distance / unit + (k % 50 == 0 ? 0.3 : 0),
                              random.uniform(0.5, 2), k % 7 == 0 ? 0.02 : 0});
  }
  const auto twin = static_cast<fitting::Node>(nodes);
  assembly.points.push_back(assembly.points[3] + fitting::Point{{0.01, 0.02}});
  assembly.free.push_back(twin);
  assembly.terms.push_back({3, twin, 0, 2});
  assembly.terms.push_back({twin, 0, distance(assembly.points[0], assembly.points[3]) + 0.02});
  return assembly;
}

// The steepest central difference of the cost, along some coordinates that are not held.
double steepest_slope(fitting::Assembly assembly, double cauchy_scale) {
  constexpr double step = 1e-5;
  double steepest = 0;
  for (const std::size_t slot : {std::size_t{0}, std::size_t{1}, std::size_t{2}, std::size_t{77},
                                 assembly.free.size() - 1}) {
    for (int a = slot == 0 ? 1 : 0; a < assembly.dimension; ++a) {
      double& coordinate = assembly.points[assembly.free[slot]][a];
      const double before = std::exchange(coordinate, coordinate + step);
      const double above = assembly.cost(cauchy_scale);
      coordinate = before - step;
      steepest = std::max(steepest, std::abs(above - assembly.cost(cauchy_scale)) / (2 * step));
      coordinate = before;
    }
  }
  return steepest;
}

}  // namespace

TEST_CASE("a large fit ends where the cost is level, with every kind of term") {
  struct Case {
    std::size_t nodes;
    int dimension, threads;
    double cauchy_scale;
  };
  for (const Case& fit : {Case{300, 2, 1, infinity}, Case{300, 3, 2, 0.2}, Case{2200, 2, 16, 0.2},
                          Case{2200, 3, 3, infinity}}) {
    INFO(fit.nodes, " nodes in dimension ", fit.dimension);
    const fitting::Assembly start = mixed_assembly(fit.nodes, fit.dimension);
    fitting::Assembly assembly = start;
    const auto status = fit_if_large(assembly, {.cauchy_scale = fit.cauchy_scale,
                                                .max_steps = 300,
                                                .decrease_tolerance = 1e-10,
                                                .threads = fit.threads});
    CHECK((status == Status::solved));
    CHECK_LT(assembly.cost(fit.cauchy_scale), start.cost(fit.cauchy_scale));
    CHECK_LE(steepest_slope(assembly, fit.cauchy_scale),
             1e-3 * steepest_slope(start, fit.cauchy_scale));
    CHECK_EQ(assembly.points[1][0], start.points[1][0]);
    CHECK_EQ(distance(assembly.points[20], start.points[20]), 0);
  }
}

TEST_CASE("a misplaced part of a large fit costs the whole few steps") {
  const NetworkInstance instance =
      generate_network({.sensors = 21'000, .anchors = 200, .degree = 20, .noise = 0.02});
  fitting::Assembly right;
  for (std::size_t k = 0; k < instance.truth.size(); k += 2) {
    right.free.push_back(static_cast<fitting::Node>(k / 2));
    right.points.push_back({{instance.truth[k], instance.truth[k + 1]}});
  }
  for (const Anchor& anchor : instance.network.anchors) std::erase(right.free, anchor.node);
  for (const Range& range : instance.network.ranges)
    right.terms.push_back(
        {static_cast<fitting::Node>(range.i), static_cast<fitting::Node>(range.j), range.distance});
  // A disc of some hundred nodes is turned by a right angle.
  fitting::Assembly twisted = right;
  const fitting::Point center = right.points[right.free[0]];
  for (const fitting::Node node : twisted.free) {
    const fitting::Point arm = twisted.points[node] - center;
    if (length(arm) < 0.04) twisted.points[node] = center + fitting::Point{{-arm[1], arm[0]}};
  }
  std::int64_t steps = 0;
  const auto count = [&](const Progress& progress) {
    steps = progress.iteration;
    return Action::proceed;
  };
  for (fitting::Assembly* assembly : {&right, &twisted})
    CHECK_EQ(assembly->fit({.decrease_tolerance = 1e-4, .threads = 2, .callback = count}),
             Status::solved);
  CHECK_LE(twisted.cost(infinity), 1.05 * right.cost(infinity));
  CHECK_LE(steps, 6);
}

}  // namespace feasor::test
