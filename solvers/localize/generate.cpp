// Random networks in the unit square or cube, as in section 5 of Hu, Li and Yang.
#include <numbers>

#include <feasor/generate.hpp>

#include "kernels/floating_point.hpp"
#include "lib/control/checks.hpp"
#include "lib/control/random.hpp"
#include "solvers/localize/model/close_pairs.hpp"

namespace feasor {
namespace {

// The notch of the C lies beyond this x, and within this |y|.
constexpr double notch_start = -0.2;
constexpr double notch_half_width = 0.2;
constexpr double c_shape_volume = 0.72;
// The neighbours of an inner node, in the paper's network of 110 nodes with a radio range of 0.3.
constexpr double published_degree = 110 * std::numbers::pi * 0.09;

double radio_range_of(const NetworkRecipe& recipe) {
  using std::numbers::pi;
  if (recipe.radio_range && recipe.degree)
    throw Error("give radio_range or degree, not both", {{"degree"}});
  if (recipe.radio_range) return *recipe.radio_range;
  const double volume = recipe.shape == NetworkShape::c_shape ? c_shape_volume : 1;
  const double share = recipe.degree.value_or(published_degree) * volume /
                       static_cast<double>(recipe.sensors + recipe.anchors);
  return recipe.dimension == 2 ? std::sqrt(share / pi) : std::cbrt(share * 3 / (4 * pi));
}

}  // namespace

NetworkInstance generate_network(const NetworkRecipe& recipe) {
  const kernels::DefaultArithmetic arithmetic;
  using detail::localize::Point;
  detail::require(recipe.dimension == 2 || recipe.dimension == 3, "dimension", recipe.dimension,
                  "2 or 3");
  detail::require(recipe.sensors >= 1 && recipe.sensors < 1U << 28U, "sensors",
                  static_cast<double>(recipe.sensors), "from 1 to 2^28");
  detail::require(recipe.anchors >= 1 && recipe.anchors < 1U << 28U, "anchors",
                  static_cast<double>(recipe.anchors), "from 1 to 2^28");
  detail::require_nonnegative("noise", recipe.noise);
  detail::require(recipe.outlier_share >= 0 && recipe.outlier_share <= 1, "outlier_share",
                  recipe.outlier_share, "from 0 to 1");
  detail::require_positive("degree", recipe.degree.value_or(1));
  NetworkInstance instance{.network = {.dimension = recipe.dimension},
                           .radio_range = radio_range_of(recipe)};
  detail::require_positive("radio_range", instance.radio_range);

  Network& network = instance.network;
  detail::Random random(recipe.seed, 0x6E6);
  std::vector<Point> points;
  while (points.size() < recipe.sensors + recipe.anchors) {
    Point point{};
    for (int a = 0; a < recipe.dimension; ++a) point[a] = random.uniform(-0.5, 0.5);
    if (recipe.shape == NetworkShape::c_shape && point[0] > notch_start &&
        std::abs(point[1]) < notch_half_width)
      continue;
    if (points.size() < recipe.anchors)
      network.anchors.push_back({points.size(), {point[0], point[1], point[2]}});
    network.ids.push_back(std::to_string(points.size()));
    instance.truth.insert(instance.truth.end(), point.begin(), point.begin() + recipe.dimension);
    points.push_back(point);
  }
  for (const auto& [i, j] :
       close_pairs(points, recipe.dimension, instance.radio_range, points.size(), 1)) {
    if (j < recipe.anchors) continue;
    double range = distance(points[i], points[j]) * std::abs(1 + recipe.noise * random.normal());
    if (random.uniform() < recipe.outlier_share)
      range += instance.radio_range * random.uniform(0.5, 2);
    network.ranges.push_back({i, j, range});
  }
  return instance;
}

}  // namespace feasor
