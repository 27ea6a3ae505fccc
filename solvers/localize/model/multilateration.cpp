#include "solvers/localize/model/multilateration.hpp"

#include <Eigen/Core>
#include <algorithm>
#include <cassert>
#include <numeric>

#include "lib/optimize/ordering.hpp"
#include "solvers/localize/model/fit.hpp"

namespace feasor::detail::localize {
namespace {

// Keeps a division by a length of zero finite.
constexpr double least_divisor = 1e-300;
// Points do not spread along an axis whose sum of squares is below this share of the largest.
constexpr double flat_share = 1e-12;
// The ridge of a Newton system, and the stiffness that holds a direction, as shares of its trace.
constexpr double ridge_share = 1e-9;
constexpr double holding_share = 1e4;
// A step that raises the cost is cut to this share, at most so often.
constexpr double step_cut = 0.25;
constexpr int most_step_cuts = 3;
constexpr double shortest_step = 1e-13;

// A start is not followed if its cost exceeds this multiple of the other's, plus so many variances
// for each range: it has no minimum of its own worth finding. The noise counts as at least 1%.
constexpr double hopeless_ratio = 4;
constexpr double hopeless_variances = 20;
constexpr double hopeless_least_sigma = 0.01;
constexpr Multilateration::Effort side_effort{12, 0.03};
// With outliers, a start first descends on a loss so wide that all ranges pull at it.
constexpr double wide_cauchy_scale = 0.3;
constexpr Multilateration::Effort wide_effort{3, 0.03};
// Then so many random subsets are tried. A place from one is followed if it costs less than this
// multiple of the best, and is another place if it lies so many sigmas away.
constexpr int subset_trials = 8;
constexpr double promising_ratio = 1.5;
constexpr Multilateration::Effort subset_effort{4, 0.03};
constexpr double elsewhere_sigmas = 6;

// The thorough search tries so many subsets: all of eight ranges in space. It follows the best few.
constexpr std::size_t thorough_subsets = 56;
constexpr std::size_t followed_subsets = 12;
constexpr Multilateration::Effort thorough_effort{30, 1e-3};

// A range agrees if it misses by at most so many sigmas. Exact ranges still meet the rounding
// errors that the placed points have gathered.
constexpr double agreeing_sigmas = 4;
constexpr double agreeing_when_exact = 1e-5;
// The directions to the placed points must spread by this much along every axis: sharpness is the
// least singular value of the unit directions. Its inverse is the
// dilution of precision, the factor by which a range's error grows in the place, and then in all
// that is built on it.
constexpr double least_sharpness = 0.25;
constexpr double least_sharpness_when_exact = 0.01;
// Two places within so many standard errors are one.
constexpr double same_place_errors = 2;
// Rounding errors are not normal, so exact ranges must show a far wider margin.
constexpr double margin_when_exact = 2e4;

// Solves (rows + ridge·I)·x = b by elimination. The matrix is positive semidefinite.
Point solve_small(std::array<Point, 3> rows, Point b, double ridge, int dimension) {
  for (int k = 0; k < dimension; ++k) {
    rows[k][k] += ridge;
    for (int other = 0; other < dimension; ++other) {
      const double factor = other == k ? 0 : rows[other][k] / rows[k][k];
      rows[other] += -factor * rows[k];
      b[other] -= factor * b[k];
    }
  }
  for (int k = 0; k < dimension; ++k) b[k] /= rows[k][k];
  return b;
}

// JᵀWJ, −JᵀWr, and the curvature across the directions, with the weights W of Cauchy's loss.
struct NormalEquations {
  std::array<Point, 3> rows{};
  Point pull{};
  double across = 0;
};

template <std::size_t Width>
NormalEquations linearize_ranges(const Point& place, std::span<const Point> points,
                                 std::span<const Link> links, double cauchy_scale) {
  using Vector = Eigen::Matrix<double, Width, 1>;
  Eigen::Matrix<double, Width, Width> matrix = Eigen::Matrix<double, Width, Width>::Zero();
  Vector pull = Vector::Zero();
  double across = 0;
  for (std::size_t k = 0; k < points.size(); ++k) {
    const Vector offset = Vector::Map(place.data()) - Vector::Map(points[k].data());
    const double apart = std::sqrt(offset.squaredNorm());
    const double inverse = 1 / (apart + least_divisor);
    const double miss = links[k].length - apart;
    const Vector direction = inverse * offset;
    double weight = links[k].weight * links[k].weight;
    if (cauchy_scale < infinity) weight /= 1 + weight * std::pow(miss / cauchy_scale, 2);
    pull += weight * miss * direction;
    across -= weight * miss * inverse;
    matrix.noalias() += (weight * direction) * direction.transpose();
  }
  NormalEquations equations{.across = across};
  Vector::Map(equations.pull.data()) = pull;
  for (std::size_t a = 0; a < Width; ++a) Vector::Map(equations.rows[a].data()) = matrix.col(a);
  return equations;
}

// Differences of the squared equations are linear, and fix the place along each axis on which the
// points spread. The mean equation then gives the height over those axes, up to its sign.
template <class SquaredLength>
std::array<Point, 2> intersect_spheres(std::span<const Point> points, SquaredLength squared,
                                       int dimension, Random& random) {
  const Spread spread = spread_of(points, dimension);
  Point foot = spread.center;
  Point up = spread.axes[0];
  for (int a = 1; a < dimension; ++a) {
    if (spread.squares[a] <= flat_share * (spread.squares[dimension - 1] + std::abs(squared(0)))) {
      up = random.normal() * up + random.normal() * spread.axes[a];
      up = 1 / length(up) * up;
      continue;
    }
    double sum = 0;
    for (std::size_t k = 0; k < points.size(); ++k) {
      const Point offset = points[k] - spread.center;
      sum += dot(offset, spread.axes[a]) * (dot(offset, offset) - squared(k));
    }
    foot += sum / (2 * spread.squares[a]) * spread.axes[a];
  }
  double squares = 0;
  for (std::size_t k = 0; k < points.size(); ++k)
    squares += squared(k) - dot(points[k] - foot, points[k] - foot);
  const double height = std::sqrt(std::abs(squares) / static_cast<double>(points.size()));
  return {foot + height * up, foot - height * up};
}

}  // namespace

void Multilateration::clear(const Box* box) {
  box_ = box;
  points_.clear();
  links_.clear();
}

void Multilateration::add(const Point& point, const Link& link) {
  points_.push_back(point);
  links_.push_back(link);
}

Point Multilateration::pack(const Point& point) const {
  if (box_ == nullptr) return point;
  Point packed{};
  for (int a = 0, k = 0; a < dimension_; ++a) {
    if (!box_->fixes(a)) packed[k++] = point[a];
  }
  return packed;
}

Point Multilateration::unpack(const Point& packed, Point rest) const {
  if (box_ == nullptr) return packed;
  for (int a = 0, k = 0; a < dimension_; ++a) {
    if (!box_->fixes(a)) rest[a] = packed[k++];
  }
  return rest;
}

// A fixed coordinate takes its part from each squared range, and leaves a problem in fewer axes.
std::array<Point, 2> Multilateration::guess(std::span<const Point> points,
                                            std::span<const Link> links, Random& random) const {
  assert(!points.empty() && points.size() == links.size());
  const auto squared = [&](std::size_t k) {
    double square = links[k].length * links[k].length;
    for (int a = 0; a < dimension_ && box_ != nullptr; ++a) {
      if (box_->fixes(a)) square -= std::pow(points[k][a] - box_->low[a], 2);
    }
    return square;
  };
  if (box_ == nullptr) return intersect_spheres(points, squared, dimension_, random);
  std::vector<Point> packed;
  for (const Point& point : points) packed.push_back(pack(point));
  std::array<Point, 2> places{};
  if (free_axes() > 0) places = intersect_spheres(packed, squared, free_axes(), random);
  for (Point& place : places) place = box_->clamp(unpack(place, {}));
  return places;
}

std::vector<Point> Multilateration::subset_guesses(std::size_t most, Random& random) {
  std::vector<Point> places;
  const auto count = static_cast<std::size_t>(free_axes());
  if (count == 0 || size() <= count) return places;
  double subsets = 1;
  for (std::size_t k = 0; k < count; ++k)
    subsets *= static_cast<double>(size() - k) / static_cast<double>(k + 1);
  const bool all = subsets <= static_cast<double>(most);
  std::vector<char> chosen(size());
  std::fill_n(chosen.begin(), count, 1);
  for (std::size_t trial = 0; trial < most; ++trial) {
    if (!all) random.shuffle(std::span(chosen));
    some_points_.clear();
    some_links_.clear();
    for (std::size_t k = 0; k < size(); ++k) {
      if (chosen[k] == 0) continue;
      some_points_.push_back(points_[k]);
      some_links_.push_back(links_[k]);
    }
    for (const Point& place : guess(some_points_, some_links_, random)) places.push_back(place);
    if (all && !std::prev_permutation(chosen.begin(), chosen.end())) break;
  }
  return places;
}

double Multilateration::cost(const Point& place, double cauchy_scale) const {
  double sum = 0;
  for (std::size_t k = 0; k < size(); ++k)
    sum += loss(misfit(links_[k], place, points_[k]), cauchy_scale);
  return sum;
}

// Gauss and Newton's step, reweighted for Cauchy's loss. Ranges that are too short for the place
// also curve the cost across their directions. That term is kept as a ridge, because out of the
// plane of the other points there is no other. A coordinate stays where the box stops it.
Point Multilateration::newton_step(const Point& place, double cauchy_scale,
                                   const Point& held) const {
  auto [rows, pull, across] = dimension_ == 2
                                  ? linearize_ranges<2>(place, points_, links_, cauchy_scale)
                                  : linearize_ranges<3>(place, points_, links_, cauchy_scale);
  const double trace = rows[0][0] + rows[1][1] + rows[2][2];
  for (int a = 0; a < dimension_; ++a) rows[a] += holding_share * trace * held[a] * held;
  for (int a = 0; a < dimension_ && box_ != nullptr; ++a) {
    if ((place[a] > box_->low[a] || pull[a] > 0) && (place[a] < box_->high[a] || pull[a] < 0))
      continue;
    for (Point& row : rows) row[a] = 0;
    rows[a] = {};
    pull[a] = 0;
  }
  return solve_small(rows, pull, std::max(across, 0.0) + ridge_share * trace + least_divisor,
                     dimension_);
}

double Multilateration::descend(Point& place, double cauchy_scale, Effort effort,
                                const Point& held) const {
  const auto inside = [&](const Point& point) {
    return box_ != nullptr ? box_->clamp(point) : point;
  };
  double value = cost(place, cauchy_scale);
  for (int step = 0; step < effort.steps; ++step) {
    Point move = newton_step(place, cauchy_scale, held);
    // No minimum lies further off than the ranges reach. A longer step comes from a singular
    // system.
    const double reach = links_[0].length + distance(place, points_[0]);
    if (length(move) > reach) move = reach / length(move) * move;
    double next = cost(inside(place + move), cauchy_scale);
    for (int cut = 0; cut < most_step_cuts && !(next <= value); ++cut) {
      move = step_cut * move;
      next = cost(inside(place + move), cauchy_scale);
    }
    if (!(next <= value)) break;
    place = inside(place + move);
    const bool settled = next >= (1 - effort.least_gain) * value || length(move) < shortest_step;
    value = next;
    if (settled) break;
  }
  return value;
}

Spread Multilateration::information(const Point& place, double allowed) const {
  std::vector<Point> rows;
  rows.reserve(size());
  for (std::size_t k = 0; k < size(); ++k) {
    if (std::abs(misfit(links_[k], place, points_[k])) > allowed) continue;
    const Point offset = place - points_[k];
    rows.push_back(links_[k].weight / (length(offset) + least_divisor) * pack(offset));
  }
  Spread spread = spread_about_zero(rows, std::max(free_axes(), 1));
  for (Point& axis : spread.axes) axis = unpack(axis, {});
  return spread;
}

void Multilateration::search_subsets(Fix& fix, Random& random) {
  const double scale = noise_.cauchy_scale();
  for (Point place : subset_guesses(subset_trials, random)) {
    if (cost(place, scale) > promising_ratio * fix.costs[0] + 2 * scale * scale) continue;
    const double value = descend(place, scale, subset_effort);
    const bool elsewhere = distance(place, fix.places[0]) > elsewhere_sigmas * noise_.sigma;
    if (value < fix.costs[0] && elsewhere)
      std::tie(fix.places[1], fix.costs[1]) = std::pair(fix.places[0], fix.costs[0]);
    const std::size_t slot = value < fix.costs[0] ? 0 : 1;
    if (slot == 0 || (elsewhere && value < fix.costs[1]))
      std::tie(fix.places[slot], fix.costs[slot]) = std::pair(place, value);
  }
}

Multilateration::Fix Multilateration::solve(Random& random) {
  Fix fix{.places = guess(points_, links_, random)};
  const double scale = noise_.cauchy_scale();
  const auto count = static_cast<double>(size());
  for (std::size_t k = 0; k < 2; ++k) fix.costs[k] = cost(fix.places[k], scale);
  const double hopeless =
      hopeless_ratio * std::min(fix.costs[0], fix.costs[1]) +
      hopeless_variances * count * std::pow(std::max(noise_.sigma, hopeless_least_sigma), 2);
  for (std::size_t k = 0; k < 2; ++k) {
    if (noise_.robust) descend(fix.places[k], std::max(scale, wide_cauchy_scale), wide_effort);
    if (noise_.robust || fix.costs[k] <= hopeless)
      fix.costs[k] = descend(fix.places[k], scale, side_effort);
  }
  if (fix.costs[1] < fix.costs[0])
    fix = {{fix.places[1], fix.places[0]}, {fix.costs[1], fix.costs[0]}};
  if (noise_.robust && fix.costs[0] > count * noise_.variance()) search_subsets(fix, random);
  judge(fix);
  return fix;
}

Point Multilateration::mirror_at_nearest(const Point& place) const {
  const Point& nearest =
      points_[std::ranges::min_element(links_, {}, &Link::length) - links_.begin()];
  std::vector<Point> directions(size());
  for (std::size_t k = 0; k < size(); ++k) {
    const Point offset = pack(points_[k] - nearest);
    directions[k] = links_[k].weight / (links_[k].length + length(offset) + least_divisor) * offset;
  }
  const Point normal = unpack(spread_about_zero(directions, std::max(free_axes(), 1)).axes[0], {});
  const Point image = place - 2 * dot(place - nearest, normal) * normal;
  return box_ != nullptr ? box_->clamp(image) : image;
}

std::vector<Multilateration::Minimum> Multilateration::find_minima(Random& random) {
  const double scale = noise_.cauchy_scale();
  std::vector<Minimum> minima;
  const auto lowest_first = [&] { sort_rising(minima, &Minimum::cost); };
  if (noise_.robust) {
    for (const Point& place : subset_guesses(thorough_subsets, random))
      minima.push_back({place, cost(place, scale)});
    lowest_first();
    minima.resize(std::min(minima.size(), followed_subsets));
  }
  for (const Point& place : guess(points_, links_, random)) minima.push_back({place});
  for (Minimum& minimum : minima) minimum.cost = descend(minimum.place, scale, thorough_effort);
  lowest_first();
  for (Point image : {spread_of(points_, dimension_).mirror(minima[0].place),
                      mirror_at_nearest(minima[0].place)}) {
    if (box_ != nullptr) image = box_->clamp(image);
    const double image_cost = descend(image, scale, thorough_effort);
    minima.push_back({image, image_cost});
  }
  lowest_first();
  minima[0].cost = descend(minima[0].place, scale, full_effort);
  return minima;
}

void Multilateration::judge(Fix& fix) {
  const double allowed = noise_.exact() ? agreeing_when_exact : agreeing_sigmas * noise_.sigma;
  some_points_.clear();
  double squares = 0;
  double weights = 0;
  bool coincides = false;
  for (std::size_t k = 0; k < size(); ++k) {
    const Point offset = fix.places[0] - points_[k];
    const double residual = links_[k].weight * (length(offset) - links_[k].length);
    if (std::abs(residual) > allowed && (noise_.robust || noise_.exact())) continue;
    squares += residual * residual;
    weights += links_[k].weight;
    coincides = coincides || (links_[k].length == 0 && noise_.exact());
    some_points_.push_back(1 / (length(offset) + least_divisor) * pack(offset));
  }
  const std::size_t agreeing = some_points_.size();
  const auto axes = static_cast<std::size_t>(free_axes());
  const double sigma = std::max(
      noise_.sigma, std::sqrt(squares / static_cast<double>(std::max(agreeing, axes + 1) - axes)));
  // Outliers are believed only against two spare ranges and a majority of two thirds.
  const bool fits = sigma <= allowed &&
                    (agreeing == size() || (noise_.robust && agreeing > axes + 1 &&
                                            !exceeds_outlier_share(size() - agreeing, size())));
  // Without a spare range there are two places, unless the box excludes one.
  if (!fits || coincides || axes == 0 || agreeing < axes + (box_ != nullptr ? 0 : 1)) {
    fix.unique = fits && (coincides || axes == 0);
    fix.margin = fix.unique ? infinity : 0;
    return;
  }
  const double sharpness = std::sqrt(spread_about_zero(some_points_, free_axes()).squares[0]);
  const double error =
      sigma / (sharpness * weights / static_cast<double>(agreeing) + least_divisor);
  const bool same = distance(fix.places[0], fix.places[1]) < same_place_errors * error;
  fix.margin = same ? infinity : 2 * (fix.costs[1] - fix.costs[0]) / (sigma * sigma);
  fix.unique =
      sharpness > (noise_.exact() ? least_sharpness_when_exact : least_sharpness) &&
      fix.margin > (noise_.exact() && !noise_.robust ? margin_when_exact : decisive_margin);
}

}  // namespace feasor::detail::localize
