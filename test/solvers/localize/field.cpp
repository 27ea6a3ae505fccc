// Localization as it is met in the field: stated sigmas, bounds, few anchors, and mistakes.
#include <algorithm>
#include <cmath>
#include <numbers>

#include <feasor/localize.hpp>

#include "solvers/localize/assessment/goodness_of_fit.hpp"
#include "test/support/support.hpp"

namespace feasor::test {
namespace {

struct Site {
  explicit Site(Rows given, std::size_t anchor_count) : points(std::move(given)) {
    for (std::size_t node = 0; node < anchor_count; ++node) {
      Anchor& anchor = anchors.emplace_back(Anchor{node});
      std::ranges::copy(points[node], anchor.position.begin());
    }
  }

  static Site scattered(std::size_t nodes, const Vector& sides, std::size_t anchor_count,
                        Random& random) {
    Rows points(nodes);
    for (Vector& point : points) {
      for (const double side : sides) point.push_back(random.uniform(0, side));
    }
    return Site(points, anchor_count);
  }

  void measure(std::size_t i, std::size_t j, double sigma, Random& random) {
    ranges.push_back(
        {i, j, std::abs(distance(points[i], points[j]) + sigma * random.normal()), sigma});
  }
  void measure_within(double reach, double sigma, Random& random) {
    for (std::size_t j = anchors.size(); j < points.size(); ++j) {
      for (std::size_t i = 0; i < j; ++i) {
        if (distance(points[i], points[j]) < reach) measure(i, j, sigma, random);
      }
    }
  }
  void measure_tags(double sigma, Random& random) {
    for (std::size_t j = anchors.size(); j < points.size(); ++j) {
      for (std::size_t i = 0; i < anchors.size(); ++i) measure(i, j, sigma, random);
    }
  }

  std::size_t width() const { return points[0].size(); }
  LocalizeProblem problem() const {
    return {static_cast<int>(width()), points.size(), ranges, anchors, {}, intervals, bounds};
  }
  std::span<const double> found(const LocalizeResult& result, std::size_t node) const {
    return std::span(result.positions).subspan(node * width(), width());
  }
  double error(const LocalizeResult& result, std::size_t node) const {
    return distance(points[node], found(result, node));
  }

  // The share of the sensors that are determined. None may be more than six standard errors off.
  double trusted_share(const LocalizeResult& result) const {
    double count = 0;
    for (std::size_t node = anchors.size(); node < points.size(); ++node) {
      if (result.placements[node] != Placement::determined) continue;
      ++count;
      CHECK_LE(error(result, node), 6 * result.standard_errors[node] + 1e-7);
    }
    return count / static_cast<double>(points.size() - anchors.size());
  }

  Rows points;
  std::vector<Anchor> anchors;
  std::vector<Range> ranges;
  std::vector<RangeInterval> intervals;
  std::array<AxisBounds, 3> bounds{};
};

const LocalizeOptions with_errors{.standard_errors = true};

Site room_with_tags(std::size_t tags, Random& random) {
  Rows points{{0, 0, 3}, {12, 0, 3}, {12, 9, 3}, {0, 9, 3}, {6, 0, 3}, {6, 9, 3}};
  for (std::size_t tag = 0; tag < tags; ++tag)
    points.push_back({random.uniform(0, 12), random.uniform(0, 9), 0.8});
  Site site(points, 6);
  site.bounds[2] = {0, 3};
  return site;
}

}  // namespace

TEST_CASE("the tail of chi-square has its closed forms") {
  using detail::localize::chi_square_tail;
  CHECK_EQ(chi_square_tail(7, 2), doctest::Approx(std::exp(-3.5)));
  CHECK_EQ(chi_square_tail(9, 1), doctest::Approx(std::erfc(3 / std::numbers::sqrt2)));
  CHECK_EQ(chi_square_tail(1100, 1000) / chi_square_tail(1100, 999.999),
           doctest::Approx(1).epsilon(0.005));
}

TEST_CASE("chi-square, the axes and the ellipse of a small adjustment have their closed forms") {
  // Two ranges along the diagonal disagree by 0.2, and one crosses it.
  const double root = std::numbers::sqrt2;
  Site site({{100, 100}, {-100, -100}, {100, -100}, {0, 0}}, 3);
  site.ranges = {
      {0, 3, 100 * root + 0.1, 0.1}, {1, 3, 100 * root + 0.1, 0.1}, {2, 3, 100 * root, 0.1}};
  const LocalizeResult stated = localize(site.problem(), with_errors);
  CHECK_EQ(stated.degrees_of_freedom, 1);
  CHECK_EQ(stated.chi_square, doctest::Approx(2));
  CHECK_EQ(stated.fit_probability, doctest::Approx(std::erfc(1)));
  const Uncertainty& ellipse = stated.uncertainties[3];
  CHECK_LE(difference(Vector{ellipse.major, ellipse.minor, ellipse.angle, ellipse.sigma[0]},
                      Vector{0.1, 0.1 / root, 135, std::sqrt(0.0075)}),
           1e-6);
  const LocalizeResult rescaled =
      localize(site.problem(), {.standard_errors = true, .rescale_sigma = true});
  CHECK_EQ(rescaled.uncertainties[3].major, doctest::Approx(0.1 * root));
  for (Range& range : site.ranges) range.sigma = 0;
  CHECK_EQ(localize(site.problem(), with_errors).uncertainties[3].major,
           doctest::Approx(0.1 * root));
}

TEST_CASE("a tag with a blocked range is not determined, and robust finds that range") {
  Random random(50);
  double clean = 0;
  double blocked = 0;
  int found = 0;
  for (int trial = 0; trial < 200; ++trial) {
    Site site = Site::scattered(7, {20, 20}, 6, random);
    site.measure_tags(0.1, random);
    clean += site.trusted_share(localize(site.problem(), with_errors));
    site.ranges[0].distance += random.uniform(2, 5);
    blocked += site.trusted_share(localize(site.problem(), with_errors));
    const LocalizeResult robust =
        localize(site.problem(), {.robust = true, .standard_errors = true});
    site.trusted_share(robust);
    found += robust.rejected == std::vector<std::size_t>{0} ? 1 : 0;
    CHECK(localize(site.problem(), {.max_iterations = 0, .robust = true}).rejected.empty());
  }
  CHECK_GE(clean, 185);
  CHECK_EQ(blocked, 0);
  CHECK_GE(found, 190);
}

TEST_CASE("in sparse noisy networks most sensors are determined, and none wrongly") {
  Random random(51);
  double share = 0;
  for (int trial = 0; trial < 12; ++trial) {
    Site site = Site::scattered(66, {50, 50}, 6, random);
    site.measure_within(12.5, 0.1, random);
    if (trial % 3 == 0) site.ranges[random.index(site.ranges.size())].distance += 4;
    share += site.trusted_share(localize(site.problem(), with_errors)) / 12;
  }
  CHECK_GE(share, 0.7);
}

TEST_CASE("bounds put tags below their ceiling, on any number of threads") {
  Random random(52);
  Site site = room_with_tags(700, random);
  site.measure_tags(0.05, random);
  const LocalizeResult result = localize(site.problem(), {.threads = 3, .standard_errors = true});
  CHECK_GE(site.trusted_share(result), 0.85);
  CHECK_EQ(localize(site.problem(), {.threads = 1}).positions, result.positions);
  site.bounds[2] = {0.8, 0.8};
  const LocalizeResult level = localize(site.problem(), with_errors);
  CHECK_GE(site.trusted_share(level), 0.99);
  CHECK_EQ(site.found(level, 6)[2], 0.8);
  CHECK_EQ(level.uncertainties[6].sigma[2], 0);
  CHECK_EQ(level.degrees_of_freedom, 4 * 700);
  site.bounds[2] = {};
  CHECK_EQ(site.trusted_share(localize(site.problem(), with_errors)), 0);
}

TEST_CASE("a network at an active bound meets the optimality conditions") {
  Random random(53);
  Site site = Site::scattered(40, {20, 20}, 5, random);
  site.measure_within(12, 0.05, random);
  site.bounds[0] = {-infinity, 18};
  const LocalizeResult result = localize(site.problem());
  Rows gradient(40, Vector(2));
  for (const Range& range : site.ranges) {
    const Vector offset = plus(site.found(result, range.i), -1, site.found(result, range.j));
    const double pull = (length(offset) - range.distance) / length(offset);
    gradient[range.i] = plus(gradient[range.i], pull, offset);
    gradient[range.j] = plus(gradient[range.j], -pull, offset);
  }
  int active = 0;
  for (std::size_t node = 5; node < 40; ++node) {
    const double x = site.found(result, node)[0];
    CHECK_LE(x, 18);
    active += x > 18 - 1e-9 ? 1 : 0;
    CHECK_LE(std::hypot(x > 18 - 1e-9 ? std::max(gradient[node][0], 0.0) : gradient[node][0],
                        gradient[node][1]),
             2e-3);
  }
  CHECK_GE(active, 1);
}

TEST_CASE("a known height carries a network beyond the reach of its anchors") {
  Random random(54);
  Rows points = Site::scattered(200, {60, 60, 1}, 0, random).points;
  for (std::size_t node = 0; node < 200; ++node) points[node][2] = node < 4 ? 3 : 1.2;
  for (const double sigma : {0.0, 0.05}) {
    Site site(points, 4);
    site.measure_within(13, sigma, random);
    site.bounds[2] = {1.2, 1.2};
    CHECK_GE(site.trusted_share(localize(site.problem(), with_errors)), 0.95);
  }
}

TEST_CASE("with too few anchors the shape is found, in the stated frame") {
  Random random(55);
  const Rows points = Site::scattered(120, {20, 20, 20}, 0, random).points;
  for (std::size_t anchors = 0; anchors <= 3; ++anchors) {
    Site site(points, anchors);
    site.measure_within(10, 0, random);
    const LocalizeResult result = localize(site.problem());
    CHECK_EQ(result.status, Status::solved);
    CHECK_EQ(std::ranges::count(result.placements, Placement::relative), 120 - anchors);
    for (std::size_t node = 1; node < 120; ++node)
      CHECK_LE(std::abs(distance(site.found(result, 0), site.found(result, node)) -
                        distance(points[0], points[node])),
               1e-8);
    REQUIRE_EQ(result.frame.size(), 4);
    for (std::size_t k = 0; k < 4 && anchors <= 1; ++k) {
      const Vector offset =
          plus(site.found(result, result.frame[k]), -1, anchors == 0 ? Vector(3) : points[0]);
      CHECK_LE(length(std::span(offset).subspan(k)), 1e-9);
      if (k > 0) CHECK_GT(offset[k - 1], 0);
    }
  }
}

TEST_CASE("coordinates of several anchors can fix the pose together") {
  Random random(56);
  Site site = Site::scattered(60, {30, 30}, 4, random);
  site.measure_within(12, 0, random);
  site.anchors[1].position[0] = site.anchors[2].position[1] = site.anchors[3].position[1] = NAN;
  CHECK_GE(site.trusted_share(localize(site.problem(), with_errors)), 0.95);
  site.anchors.resize(2);
  CHECK_EQ(std::ranges::count(localize(site.problem()).placements, Placement::determined), 0);
}

TEST_CASE("an anchor with a sigma gives way by its share of the variance") {
  // On a line, the range to a fixed anchor is 1 longer than the two coordinates say.
  Site site({{0, 0}, {10, 0}}, 2);
  site.anchors[1].sigma = {0.4, 0, 0};
  site.ranges = {{0, 1, 11, 0.3}};
  const LocalizeResult result = localize(site.problem(), with_errors);
  CHECK_LE(difference(site.found(result, 1), Vector{10 + 0.16 / 0.25, 0}), 1e-6);
  CHECK_EQ(result.uncertainties[1].sigma[0], doctest::Approx(0.3 * 0.4 / 0.5));
  CHECK_EQ(result.chi_square, doctest::Approx(1 / 0.25));
}

TEST_CASE("intervals hold under the status solved") {
  Random random(57);
  Site site = Site::scattered(80, {30, 30}, 5, random);
  site.measure_within(11, 0, random);
  for (const Range& range : std::exchange(site.ranges, {})) {
    const double lower = range.distance - random.uniform(0, 0.4);
    site.intervals.push_back(
        {range.i, range.j, lower, site.intervals.size() % 20 == 0 ? infinity : lower + 0.4});
  }
  const Vector near = [&] {
    Vector start;
    for (const Vector& point : site.points) start.insert(start.end(), point.begin(), point.end());
    return plus(start, 0.3, gaussian(start.size(), random));
  }();
  for (const LocalizeOptions& options :
       {with_errors,
        LocalizeOptions{.method = LocalizeMethod::lpa_i, .start = near, .standard_errors = true}}) {
    const LocalizeResult result = localize(site.problem(), options);
    CHECK_EQ(result.status, Status::solved);
    CHECK_GE(site.trusted_share(result), 0.8);
    for (const RangeInterval& interval : site.intervals) {
      const double apart = distance(site.found(result, interval.i), site.found(result, interval.j));
      CHECK_LE(std::abs(apart - std::clamp(apart, interval.lower, interval.upper)), 1e-6);
    }
  }
  site.intervals.push_back(
      {site.intervals[1].i, site.intervals[1].j, site.intervals[1].upper + 1, infinity});
  CHECK_EQ(localize(site.problem()).status, Status::infeasible);
}

TEST_CASE("a common bias and scale are recovered, if the ranges can tell") {
  Random random(58);
  Site site = Site::scattered(60, {30, 30}, 5, random);
  site.measure_within(13, 0, random);
  for (Range& range : site.ranges) range.distance = 1.03 * range.distance + 0.4;
  const LocalizeOptions options{
      .standard_errors = true, .estimate_bias = true, .estimate_scale = true};
  const LocalizeResult result = localize(site.problem(), options);
  CHECK_LE(difference(Vector{result.bias, result.scale}, Vector{0.4, 1.03}), 1e-9);
  CHECK_GE(site.trusted_share(result), 0.95);
  Site tag = Site::scattered(4, {30, 30}, 3, random);
  tag.measure_tags(0, random);
  CHECK_NE(localize(tag.problem(), options).placements[3], Placement::determined);
}

TEST_CASE("a moved anchor and two swapped ones are named, and right ones are not") {
  Random random(59);
  Site network = Site::scattered(90, {40, 40}, 7, random);
  network.measure_within(13, 0.05, random);
  Site room = room_with_tags(100, random);
  room.measure_tags(0.05, random);
  for (const Site& right : {network, room}) {
    CHECK(localize(right.problem()).anchor_faults.empty());
    for (const bool robust : {false, true}) {
      Site moved = right;
      moved.anchors[2].position[0] += 2;
      const LocalizeResult first =
          localize(moved.problem(), {.robust = robust, .standard_errors = true});
      right.trusted_share(first);
      REQUIRE_FALSE(first.anchor_faults.empty());
      CHECK_EQ(first.anchor_faults[0].node, 2);
      CHECK_LE(distance(std::span(first.anchor_faults[0].position).first(2),
                        std::span(right.points[2]).first(2)),
               0.2);
      Site swapped = right;
      std::swap(swapped.anchors[0].position, swapped.anchors[4].position);
      const LocalizeResult second =
          localize(swapped.problem(), {.robust = robust, .standard_errors = true});
      right.trusted_share(second);
      REQUIRE_FALSE(second.anchor_faults.empty());
      const AnchorFault& fault = second.anchor_faults[0];
      CHECK_EQ(std::pair(std::min(fault.node, fault.swapped_with.value_or(9)),
                         std::max(fault.node, fault.swapped_with.value_or(9))),
               std::pair<std::size_t, std::size_t>(0, 4));
    }
  }
}

TEST_CASE("bad bounds, intervals and options of a network are refused") {
  Site site({{0, 0}, {1, 0}}, 1);
  site.ranges = {{0, 1, 1}};
  CHECK_ERROR(localize(site.problem(), {.rescale_sigma = true}), "needs ranges with sigmas");
  CHECK_ERROR(localize(site.problem(), {.estimate_scale = true}), "two anchors");
  site.bounds[0] = {0, 2};
  CHECK_ERROR(localize(site.problem(), {.method = LocalizeMethod::lpa_i}),
              "bounds need the automatic");
  site.bounds[0] = {2, 0};
  CHECK_ERROR(localize(site.problem()), "bounds[0] is from 2 to 0");
  site.bounds = {};
  site.intervals = {{0, 1, 2, 1}};
  CHECK_ERROR(localize(site.problem()), "intervals[0] is from 2 to 1");
}

TEST_CASE("a node that its intervals leave much play is not determined") {
  Random random(61);
  Site site = Site::scattered(40, {30, 30}, 5, random);
  site.measure_within(25, 0, random);
  constexpr std::size_t loose = 20;
  for (const Range& range : std::exchange(site.ranges, {})) {
    const double half_width = range.i == loose || range.j == loose ? 2 : 0.05;
    site.intervals.push_back(
        {range.i, range.j, range.distance - half_width, range.distance + half_width});
  }
  const LocalizeResult result = localize(site.problem(), with_errors);
  CHECK_EQ(result.placements[loose], Placement::ambiguous);
  CHECK_GE(site.trusted_share(result), 0.9);
}

TEST_CASE("without sigmas, a track is not determined if one bias is the wrong model") {
  Random random(62);
  Site right = room_with_tags(80, random);
  right.measure_tags(0.03, random);
  const Vector offsets = gaussian(right.points.size(), random, 0.5);
  for (Range& range : right.ranges) range = {range.i, range.j, range.distance + 2};
  const LocalizeOptions options{.standard_errors = true, .estimate_bias = true};
  CHECK_GE(right.trusted_share(localize(right.problem(), options)), 0.9);
  for (const bool by_anchor : {false, true}) {
    Site wrong = right;
    for (Range& range : wrong.ranges) range.distance += offsets[by_anchor ? range.i : range.j];
    CHECK_EQ(
        std::ranges::count(localize(wrong.problem(), options).placements, Placement::determined),
        0);
  }
}

}  // namespace feasor::test
