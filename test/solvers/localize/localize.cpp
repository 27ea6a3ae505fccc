#include <algorithm>
#include <cmath>
#include <set>

#include <feasor/generate.hpp>

#include "solvers/localize/localize.hpp"
#include "solvers/localize/model/close_pairs.hpp"
#include "solvers/localize/model/graph.hpp"
#include "test/support/support.hpp"

namespace feasor::test {
namespace {

double error_at(const NetworkInstance& instance, const LocalizeResult& result, std::size_t node) {
  const auto width = static_cast<std::size_t>(instance.network.dimension);
  return distance(std::span(instance.truth).subspan(node * width, width),
                  std::span(result.positions).subspan(node * width, width));
}

double rmsd(const NetworkInstance& instance, const LocalizeResult& result) {
  return distance(instance.truth, result.positions) / std::sqrt(instance.network.ids.size());
}

// Returns the share of determined nodes, having checked that each is where it belongs.
double checked_share(const NetworkInstance& instance, const LocalizeResult& result) {
  double determined = 0;
  double worst = 0;
  for (std::size_t node = 0; node < result.placements.size(); ++node) {
    if (result.placements[node] > Placement::determined) continue;
    worst = std::max(worst, error_at(instance, result, node));
    ++determined;
  }
  CHECK_LE(worst, 1e-7);
  return determined / static_cast<double>(result.placements.size());
}

NetworkInstance exact_network(const Rows& points, std::size_t anchors,
                              const std::vector<std::pair<int, int>>& pairs) {
  NetworkInstance instance;
  for (const Vector& point : points) {
    if (instance.network.ids.size() < anchors)
      instance.network.anchors.push_back({instance.network.ids.size(), {point[0], point[1]}});
    instance.network.ids.emplace_back();
    instance.truth.insert(instance.truth.end(), point.begin(), point.end());
  }
  for (const auto& [i, j] : pairs)
    instance.network.ranges.push_back(
        {std::size_t(i), std::size_t(j), distance(points[i], points[j])});
  return instance;
}

}  // namespace

TEST_CASE("the paper's methods localize its networks") {
  for (const auto method : {LocalizeMethod::lpa_i, LocalizeMethod::lpa_sn}) {
    int solved = 0;
    for (std::uint64_t seed = 0; seed < 6; ++seed) {
      const NetworkInstance instance = generate_network({.seed = seed});
      LocalizeProblem problem = instance.network.problem();
      problem.radio_range = instance.radio_range;
      const LocalizeResult result = localize(problem, {.method = method, .seed = seed});
      checked_share(instance, result);
      CHECK_EQ(result.status == Status::solved, rmsd(instance, result) < 1e-9);
      solved += result.status == Status::solved ? 1 : 0;
    }
    CHECK_GE(solved, 4);
  }
  Random random(40);
  const NetworkInstance instance = generate_network({.seed = 1});
  const Vector near = plus(instance.truth, 0.2, gaussian(instance.truth.size(), random));
  CHECK_LE(rmsd(instance, localize(instance.network.problem(),
                                   {.method = LocalizeMethod::lpa_ii, .start = near})),
           1e-9);
}

TEST_CASE("auto localizes exact networks, with few anchors, in a C and in space") {
  for (const NetworkRecipe& recipe :
       {NetworkRecipe{.sensors = 1500, .anchors = 3, .degree = 16},
        NetworkRecipe{.sensors = 1500, .shape = NetworkShape::c_shape, .degree = 16},
        NetworkRecipe{.sensors = 600, .anchors = 4, .dimension = 3, .degree = 30}}) {
    const NetworkInstance instance = generate_network(recipe);
    const LocalizeResult result = localize(instance.network.problem());
    CHECK_GE(checked_share(instance, result), 0.96);
    CHECK_EQ(result.noise, 0);
  }
}

TEST_CASE("no misplaced node is called determined, however sparse the network") {
  for (std::uint64_t seed = 0; seed < 4; ++seed) {
    const NetworkInstance instance =
        generate_network({.sensors = 150, .anchors = 12, .degree = 8, .seed = seed});
    checked_share(instance, localize(instance.network.problem()));
    checked_share(instance, localize(instance.network.problem(), {.max_iterations = 2}));
    checked_share(instance,
                  localize(instance.network.problem(), {.method = LocalizeMethod::lpa_sn}));
  }
}

TEST_CASE("each kind of doubt is named") {
  const Rows points{{0, 0},  {4, 0}, {0, 3}, {8, 0}, {20, 20}, {1, 1},
                    {2, -1}, {5, 2}, {1, 1}, {9, 9}, {9, 8},   {21, 20}};
  NetworkInstance instance = exact_network(points, 5,
                                           {{5, 0},
                                            {5, 1},
                                            {5, 2},
                                            {6, 0},
                                            {6, 1},
                                            {7, 0},
                                            {7, 1},
                                            {7, 3},
                                            {8, 5},
                                            {9, 10},
                                            {11, 4},
                                            {5, 5}});
  instance.network.ranges.push_back({5, 6, -1});
  const LocalizeResult result = localize(instance.network.problem());
  using enum Placement;
  CHECK_EQ(std::vector(result.placements.begin() + 5, result.placements.end()),
           std::vector{determined, too_few_ranges, ambiguous, determined, cut_off, cut_off,
                       too_few_anchors});
  CHECK(std::isnan(result.positions[18]));
  CHECK_EQ(result.skipped, 2);
  CHECK_LE(result.residual, 1e-9);
  checked_share(instance, result);
}

TEST_CASE("on noisy ranges auto fits as well as a start at the truth") {
  const NetworkInstance instance = generate_network(
      {.sensors = 800, .shape = NetworkShape::c_shape, .degree = 25, .noise = 0.03});
  const LocalizeResult result = localize(instance.network.problem(),
                                         {.noise = RangeNoise::relative, .standard_errors = true});
  const LocalizeResult informed = localize(
      instance.network.problem(), {.start = instance.truth, .noise = RangeNoise::relative});
  CHECK_EQ(result.status, Status::solved);
  // Close pairs can swap, so there are many minima of nearly equal cost.
  CHECK_LE(result.noise, 1.0005 * informed.noise);
  CHECK_EQ(result.noise, doctest::Approx(0.03).epsilon(0.002));
  const double predicted = length(result.standard_errors) / std::sqrt(810);
  CHECK_LE(std::abs(std::log(predicted / rmsd(instance, result))), std::log(1.6));
}

TEST_CASE("in a noisy C shape auto is as accurate as a start at the truth, on average") {
  double ours = 0;
  double informed = 0;
  for (std::uint64_t seed = 0; seed < 6; ++seed) {
    const NetworkInstance instance = generate_network({.sensors = 800,
                                                       .shape = NetworkShape::c_shape,
                                                       .degree = 25,
                                                       .noise = 0.03,
                                                       .seed = seed});
    const LocalizeProblem problem = instance.network.problem();
    ours += rmsd(instance, localize(problem, {.noise = RangeNoise::relative}));
    informed +=
        rmsd(instance, localize(problem, {.start = instance.truth, .noise = RangeNoise::relative}));
  }
  CHECK_LE(ours, 1.05 * informed);
}

TEST_CASE(
    "further starts bring most sparse noisy networks down to the fit of a start at the truth") {
  int folded = 0;
  for (std::uint64_t seed = 0; seed < 30; ++seed) {
    const NetworkInstance instance =
        generate_network({.sensors = 100, .anchors = 4, .degree = 8, .noise = 0.02, .seed = seed});
    const double from_truth =
        localize(instance.network.problem(), {.start = instance.truth}).residual;
    folded += localize(instance.network.problem()).residual > 1.01 * from_truth ? 1 : 0;
  }
  CHECK_LE(folded, 4);
}

TEST_CASE("of hundreds of tiny networks, at most one in fifty stays folded") {
  constexpr std::size_t nodes = 7;
  std::vector<Range> ranges;
  std::vector<Anchor> anchors;
  Vector truth;
  for (std::size_t k = 0; k < 400; ++k) {
    const NetworkInstance part = generate_network(
        {.sensors = nodes - 3, .anchors = 3, .radio_range = 0.6, .noise = 0.002, .seed = k});
    for (const Range& range : part.network.ranges)
      ranges.push_back({nodes * k + range.i, nodes * k + range.j, range.distance});
    for (const Anchor& anchor : part.network.anchors)
      anchors.push_back({nodes * k + anchor.node, anchor.position});
    truth.insert(truth.end(), part.truth.begin(), part.truth.end());
  }
  const LocalizeProblem problem{2, truth.size() / 2, ranges, anchors};
  const Vector found = localize(problem).residuals;
  const Vector from_truth = localize(problem, {.start = truth}).residuals;
  std::set<std::size_t> folded;
  for (std::size_t node = 0; node < found.size(); ++node) {
    if (found[node] > from_truth[node] + 0.002) folded.insert(node / nodes);
  }
  CHECK_LE(folded.size(), 8);
}

TEST_CASE("relative noise does not shrink the network") {
  const NetworkInstance instance =
      generate_network({.sensors = 1000, .anchors = 6, .degree = 25, .noise = 0.1});
  const LocalizeResult result =
      localize(instance.network.problem(), {.noise = RangeNoise::relative});
  // Weights alone would shrink it by up to 2%.
  CHECK_LE(std::abs(length(result.positions) / length(instance.truth) - 1), 0.005);
}

TEST_CASE("a wide fold in a noisy network is opened") {
  const NetworkInstance instance =
      generate_network({.sensors = 1500, .anchors = 10, .degree = 16, .noise = 0.02});
  Vector folded = instance.truth;
  for (std::size_t k = 0; k < folded.size(); k += 2) folded[k] = 0.2 - std::abs(folded[k] - 0.2);
  const auto rmsd_from = [&](const Vector& start) {
    return rmsd(instance, localize(instance.network.problem(), {.start = start}));
  };
  CHECK_LE(rmsd_from(folded), 3 * rmsd_from(instance.truth));
}

TEST_CASE("where two anchors leave the side open, a folded start still chooses it") {
  const NetworkInstance instance =
      generate_network({.sensors = 400, .anchors = 2, .degree = 16, .noise = 0.02, .seed = 2});
  Vector folded = instance.truth;
  for (std::size_t k = 0; k < folded.size(); k += 2) folded[k] = 0.3 - std::abs(folded[k] - 0.3);
  for (std::uint64_t seed = 0; seed < 4; ++seed) {
    const auto result = localize(instance.network.problem(), {.seed = seed, .start = folded});
    CHECK_LE(rmsd(instance, result), 0.2);
  }
}

TEST_CASE("a standard error has its closed form") {
  // Four orthogonal ranges give the variance σ²/2 along each axis; repeating them halves it.
  NetworkInstance instance =
      exact_network({{1, 0}, {-2, 0}, {0, 3}, {0, -1}, {0, 0}, {5, 0}}, 4,
                    {{4, 0}, {4, 1}, {4, 2}, {4, 3}, {0, 4}, {1, 4}, {2, 4}, {3, 4}, {5, 0}});
  for (Range& range : instance.network.ranges) range.sigma = 0.1;
  const LocalizeResult result = localize(instance.network.problem(), {.standard_errors = true});
  CHECK_EQ(result.standard_errors[4], doctest::Approx(0.1 / std::sqrt(2)));
  CHECK_EQ(result.standard_errors[5], infinity);
}

TEST_CASE("a mirror image within the stated noise, or an unfinished fit, is not determined") {
  NetworkInstance flat =
      exact_network({{0, 0}, {4, 0.05}, {9, 0}, {3, 2.5}}, 3, {{3, 0}, {3, 1}, {3, 2}});
  flat.network.ranges[0].distance += 1e-3;
  for (Range& range : flat.network.ranges) range.sigma = 0.05;
  CHECK_EQ(localize(flat.network.problem()).placements[3], Placement::ambiguous);

  NetworkInstance wide =
      exact_network({{0, 0}, {4, 7}, {9, 0}, {3, 2.5}}, 3, {{3, 0}, {3, 1}, {3, 2}});
  checked_share(wide,
                localize(wide.network.problem(), {.max_iterations = 0, .start = Vector(8, 6.0)}));
  for (Range& range : wide.network.ranges) range.sigma = 0.01;
  CHECK_EQ(localize(wide.network.problem()).placements[3], Placement::determined);
  wide.network.ranges[0].distance += 3;
  CHECK_EQ(localize(wide.network.problem()).placements[3], Placement::misfit);
}

TEST_CASE("robust localization rejects the outliers and few others") {
  for (const double noise : {0.0, 0.02}) {
    const NetworkInstance instance =
        generate_network({.sensors = 500, .noise = noise, .outlier_share = 0.05, .seed = 2});
    const LocalizeResult result =
        localize(instance.network.problem(), {.noise = RangeNoise::relative, .robust = true});
    std::size_t mistakes = 0;
    for (std::size_t k = 0; k < instance.network.ranges.size(); ++k) {
      const Range& range = instance.network.ranges[k];
      const auto truth = std::span(instance.truth);
      const bool outlier =
          range.distance - distance(truth.subspan(2 * range.i, 2), truth.subspan(2 * range.j, 2)) >
          0.3 * instance.radio_range;
      mistakes += outlier != std::ranges::binary_search(result.rejected, k) ? 1 : 0;
    }
    CHECK_LE(mistakes, instance.network.ranges.size() / 500);
    CHECK_LE(rmsd(instance, result), 1e-9 + 0.1 * noise);
  }
}

TEST_CASE("positions do not depend on units or origin") {
  const NetworkInstance instance = generate_network({.sensors = 300, .noise = 0.02});
  const LocalizeResult result = localize(instance.network.problem());
  for (const double unit : {1e-6, 1e5}) {
    Network moved = instance.network;
    for (Range& range : moved.ranges) range.distance *= unit;
    for (Anchor& anchor : moved.anchors)
      anchor.position = {unit * (anchor.position[0] + 5000), unit * (anchor.position[1] + 5000)};
    const LocalizeResult other = localize(moved.problem());
    CHECK_LE(difference(plus(Vector(620, -5000), 1 / unit, other.positions), result.positions),
             1e-6);
    CHECK_EQ(other.placements, result.placements);
  }
}

TEST_CASE("the spatial index finds the pairs that a full search does") {
  Random random(41);
  std::vector<detail::localize::Point> points(300);
  for (auto& point : points) random.fill_normal(std::span(point).first(3));
  std::vector<std::pair<std::uint32_t, std::uint32_t>> expected;
  for (std::uint32_t i = 0; i < 300; ++i) {
    for (std::uint32_t j = i + 1; j < 300; ++j) {
      if (detail::localize::distance(points[i], points[j]) < 0.7) expected.emplace_back(i, j);
    }
  }
  CHECK_EQ(detail::localize::close_pairs(points, 3, 0.7, 300, 2), expected);
}

TEST_CASE("the components and their anchors are those that a flood finds") {
  using detail::localize::Node;
  // From dust to one giant, which many anchors cut up.
  for (const double degree : {2.0, 5.0, 7.0, 12.0}) {
    const NetworkInstance instance =
        generate_network({.sensors = 600, .anchors = 150, .degree = degree, .seed = 3});
    const auto graph = detail::localize::make_graph(instance.network.problem(), {}, 1);
    std::size_t sensors = 0;
    for (const auto& component : graph.components()) {
      const std::span<const Node> listed = graph.sensors_of(component);
      std::set<Node> flooded{listed[0]}, anchors;
      for (std::vector<Node> open{listed[0]}; !open.empty();) {
        const Node node = open.back();
        open.pop_back();
        for (const auto& link : graph.links(node)) {
          if (graph.is_anchor[link.to] != 0) {
            anchors.insert(link.to);
          } else if (flooded.insert(link.to).second) {
            open.push_back(link.to);
          }
        }
      }
      CHECK(std::ranges::equal(listed, flooded));
      CHECK_EQ(component.anchors, anchors.size());
      sensors += listed.size();
    }
    CHECK_EQ(sensors, graph.size() - 150);
  }
}

TEST_CASE("each node's residual is that of its ranges, also where threads share the tallies") {
  const NetworkInstance instance =
      generate_network({.sensors = 1500, .anchors = 20, .degree = 20, .noise = 0.02, .seed = 5});
  const LocalizeResult result = localize(instance.network.problem(), {.threads = 7});
  const auto position = [&](std::size_t node) {
    return std::span(result.positions).subspan(2 * node, 2);
  };
  Vector squares(result.residuals.size()), counts(squares);
  for (const Range& range : instance.network.ranges) {
    if (std::max(range.i, range.j) < 20) continue;
    for (const std::size_t node : {range.i, range.j}) {
      squares[node] += std::pow(distance(position(range.i), position(range.j)) - range.distance, 2);
      ++counts[node];
    }
  }
  for (std::size_t node = 0; node < squares.size(); ++node)
    squares[node] = std::sqrt(squares[node] / counts[node]);
  CHECK_LE(distance(result.residuals, squares), 1e-9 * length(squares));
}

TEST_CASE("a bad network is refused") {
  const std::vector<Anchor> anchors{{0, {0, 0}}};
  const auto solve = [&](const std::vector<Range>& ranges) {
    return localize({2, 3, ranges, anchors});
  };
  CHECK_ERROR(solve({{0, 3, 1}}), "ranges[0] joins nodes 0 and 3 of 3");
  CHECK_ERROR(solve({{0, 1, infinity}}), "has the distance inf");
  CHECK_EQ(solve({{0, 1, NAN}}).skipped, 1);
  CHECK_ERROR(solve({{0, 1, 1, 0.1}, {1, 2, 1}}), "ranges[1] has the sigma 0");
  CHECK_ERROR(localize({.dimension = 4}), "dimension is 4");
  CHECK_EQ(solve({}).placements[1], Placement::cut_off);
}

TEST_CASE("a network of several regions ends where a fit from the truth does") {
  for (const std::size_t anchors : {5, 80}) {
    INFO(anchors, " anchors");
    const NetworkInstance instance = generate_network(
        {.sensors = 8000, .anchors = anchors, .degree = 20, .noise = 0.02, .seed = 4});
    const LocalizeResult found = localize(instance.network.problem(), {.threads = 2});
    const LocalizeResult best =
        localize(instance.network.problem(), {.threads = 1, .start = instance.truth});
    CHECK_EQ(found.status, Status::solved);
    CHECK_LE(found.residual, 1.001 * best.residual);
    CHECK_LE(rmsd(instance, found), 1.5 * rmsd(instance, best));
    CHECK_GE(std::ranges::count(found.placements, Placement::determined), 7950);
  }
}

TEST_CASE("a refit around a repair leaves nothing for a fit of the whole to gain") {
  const NetworkInstance instance =
      generate_network({.sensors = 8000, .anchors = 80, .degree = 20, .noise = 0.05, .seed = 1});
  detail::Ablation ablation;
  const LocalizeResult found = detail::localize::solve(instance.network.problem(), {}, &ablation);
  REQUIRE(ablation.entered.contains("local refit"));
  const LocalizeResult again = localize(instance.network.problem(), {.start = found.positions});
  CHECK_EQ(found.status, Status::solved);
  CHECK_LE(found.noise, 1.0002 * again.noise);
}

TEST_CASE("exact ranges are proven across the seams of regions") {
  const NetworkInstance instance =
      generate_network({.sensors = 8000, .anchors = 4, .degree = 16, .seed = 2});
  CHECK_GE(checked_share(instance, localize(instance.network.problem(), {.threads = 3})), 0.995);
}

TEST_CASE("a node is not determined where an outlier happens to agree with its mirror image") {
  // The sensor at (0, 1) has three ranges along a line, a true one from above, and one from the
  // side that is wrong but suits (0, −1). Either of the last two may be the outlier.
  const Rows anchors{{-2, 0}, {0.5, 0}, {2, 0}, {0, 3}, {3, 2}};
  const Rows helpers{{-1, 2}, {1.5, 2.5}, {1, 1.2}};
  for (const bool true_range_first : {false, true}) {
    Rows points = anchors;
    points.insert(points.end(), helpers.begin(), helpers.end());
    points.push_back({0, 1});
    std::vector<std::pair<int, int>> pairs{
        {8, 0}, {8, 1}, {8, 2}, {8, true_range_first ? 3 : 5}, {8, true_range_first ? 6 : 4}};
    for (int helper = 5; helper < 8; ++helper) {
      for (int other = 0; other < helper; ++other) pairs.emplace_back(helper, other);
    }
    NetworkInstance instance = exact_network(points, anchors.size(), pairs);
    Range& wrong = instance.network.ranges[4];
    wrong.distance = distance(points[wrong.j], Vector{0, -1});
    Random random(1);
    for (Range& range : instance.network.ranges) {
      range.sigma = 0.01;
      range.distance += range.sigma * random.normal();
    }
    const LocalizeResult result = localize(instance.network.problem(), {.robust = true});
    CHECK_NE(result.placements[8], Placement::determined);
    CHECK_EQ(result.placements[7], Placement::determined);
  }
}

}  // namespace feasor::test
