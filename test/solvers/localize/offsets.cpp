// Clock offsets, networks without cliques, and intervals that cannot hold.
#include <cmath>

#include <feasor/localize.hpp>

#include "test/support/support.hpp"

namespace feasor::test {
namespace {

// The first nodes are each ranged from all the others, and no two of one kind from each other.
struct TwoKinds {
  TwoKinds(Rows first, std::size_t others, double sigma, double offset_spread = 0)
      : truth(std::move(first)) {
    Random random(5);
    const std::size_t beacons = truth.size(), width = truth[0].size();
    for (std::size_t k = 0; k < beacons; ++k)
      std::ranges::copy(truth[k], anchors.emplace_back(Anchor{k}).position.begin());
    offsets.resize(beacons);
    for (std::size_t node = beacons; node < beacons + others; ++node) {
      Vector& place = truth.emplace_back(width);
      for (double& entry : place) entry = 1 + 5 * random.uniform();
      offsets.push_back(offset_spread * random.normal());
      for (std::size_t k = 0; k < beacons; ++k)
        ranges.push_back(
            {k, node, distance(place, truth[k]) + offsets[node] + sigma * random.normal(), sigma});
    }
  }

  LocalizeProblem problem() const {
    return {static_cast<int>(truth[0].size()), truth.size(), ranges, anchors};
  }
  std::span<const double> found(const LocalizeResult& result, std::size_t node) const {
    return std::span(result.positions).subspan(node * truth[0].size(), truth[0].size());
  }

  Rows truth;
  Vector offsets;
  std::vector<Range> ranges;
  std::vector<Anchor> anchors;
};

const Rows corners{{0, 0}, {10, 0}, {10, 7}, {0, 7}};
const Rows seven_posts{{0, 0}, {5, -2}, {10, 0}, {10, 7}, {4, 9}, {0, 7}, {-3, 3}};

}  // namespace

TEST_CASE("exact pseudoranges give the places and the offsets") {
  const TwoKinds calls(corners, 20, 0, 1e3);
  const LocalizeResult result = localize(calls.problem(), {.clock_offsets = true});
  CHECK_EQ(result.status, Status::solved);
  CHECK_LT(difference(result.offsets, calls.offsets), 1e-9);
  for (std::size_t node = corners.size(); node < calls.truth.size(); ++node) {
    CHECK_EQ(result.placements[node], Placement::determined);
    CHECK_LT(distance(calls.found(result, node), calls.truth[node]), 1e-8);
  }
}

TEST_CASE("with offsets, the standard errors are the scatter, and outliers are found") {
  constexpr std::size_t count = 400;
  TwoKinds calls(seven_posts, count, 0.05, 10);
  const std::vector<std::size_t> blocked{3, 75, 142};
  for (const std::size_t k : blocked) calls.ranges[k].distance += 4;
  CHECK_EQ(localize(calls.problem(), {.clock_offsets = true}).placements[calls.ranges[3].j],
           Placement::misfit);
  const LocalizeResult result =
      localize(calls.problem(), {.robust = true, .standard_errors = true, .clock_offsets = true});
  CHECK(std::ranges::includes(result.rejected, blocked));
  CHECK_LE(result.rejected.size(), blocked.size() + 2);
  double places = 0, offsets = 0;
  for (std::size_t node = seven_posts.size(); node < calls.truth.size(); ++node) {
    places += std::pow(
        distance(calls.found(result, node), calls.truth[node]) / result.standard_errors[node], 2);
    offsets +=
        std::pow((result.offsets[node] - calls.offsets[node]) / result.offset_errors[node], 2);
  }
  CHECK_EQ(places / count, doctest::Approx(1).epsilon(0.1));
  CHECK_EQ(offsets / count, doctest::Approx(1).epsilon(0.1));
}

TEST_CASE("with offsets, a ceiling of anchors needs a side, and three anchors are too few") {
  TwoKinds calls({{0, 0, 9}, {5, -2, 9}, {10, 0, 9}, {10, 7, 9}, {0, 7, 9}, {4, 4, 9}}, 1, 0.001,
                 10);
  LocalizeProblem problem = calls.problem();
  CHECK_EQ(localize(problem, {.clock_offsets = true}).placements.back(),
           Placement::too_few_anchors);
  problem.bounds[2] = {0, 9};
  const LocalizeResult below = localize(problem, {.clock_offsets = true});
  CHECK_EQ(below.placements.back(), Placement::determined);
  CHECK_LT(distance(calls.found(below, 6), calls.truth[6]), 0.1);
  TwoKinds few({{0, 0}, {10, 0}, {0, 7}}, 2, 0.01, 10);
  CHECK_EQ(localize(few.problem(), {.clock_offsets = true}).placements.back(),
           Placement::too_few_ranges);
  few.ranges.push_back({3, 4, 1, 0.01});
  CHECK_ERROR(localize(few.problem(), {.clock_offsets = true}), "joins two sensors");
}

TEST_CASE(
    "four unknown corners and their unknown stops are one shape, and three with three are not") {
  for (const double sigma : {0.0, 0.01}) {
    TwoKinds room(corners, 25, sigma);
    room.anchors.clear();
    const LocalizeResult result = localize(room.problem());
    CHECK_EQ(std::ranges::count(result.placements, Placement::relative), 29);
    CHECK_LT(std::abs(distance(room.found(result, 0), room.found(result, 2)) - std::hypot(10, 7)),
             1e-8 + 5 * sigma);
    // It is rigid, but has no stress.
    TwoKinds bare({{0, 0}, {10, 0}, {0, 7}}, 3, sigma);
    bare.anchors.clear();
    CHECK_EQ(std::ranges::count(localize(bare.problem()).placements, Placement::ambiguous), 6);
  }
}

TEST_CASE("intervals that break the triangle inequality give the path") {
  std::vector<RangeInterval> intervals{
      {0, 1, 1, 2}, {2, 1, 1, 2}, {2, 3, 1, 2.5}, {0, 2, 1, 5}, {3, 0, 7, 8}};
  LocalizeResult result = localize({.nodes = 4, .intervals = intervals});
  CHECK_EQ(result.status, Status::infeasible);
  CHECK_EQ(result.short_path, std::vector<std::size_t>{0, 1, 2, 3});
  CHECK_EQ(Vector{result.short_path_length, result.short_path_need}, Vector{6.5, 7});
  intervals.pop_back();
  CHECK_EQ(localize({.nodes = 4, .intervals = intervals}).status, Status::solved);
  const std::vector<Anchor> apart{{0, {0, 0}}, {3, {6, 8}}};
  result = localize({.nodes = 4, .anchors = apart, .intervals = intervals});
  CHECK_EQ(result.short_path_need, 10);
}

}  // namespace feasor::test
