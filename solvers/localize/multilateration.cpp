#include "solvers/localize/multilateration.hpp"

#include <algorithm>

#include "lib/optimize/quantile.hpp"
#include "solvers/localize/fit.hpp"

namespace feasor::detail::localize {
namespace {

// Solves (rows + ridge·I)·x = b by elimination. The matrix is positive semidefinite.
Point solve_small(std::array<Point, 3> rows, Point b, int dimension) {
  const double ridge = 1e-9 * (rows[0][0] + rows[1][1] + rows[2][2]) + 1e-300;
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

// Extends a simplex, whose k-th corner has k coordinates, by a node linked to all its corners.
// Returns the node's height over them as a share of its longest link, or 0 if it is not linked.
double raise_corner(const Graph& graph, const Simplex& simplex, Node node, Point& place) {
  std::array<double, 3> lengths{};
  for (std::size_t k = 0; k < simplex.nodes.size(); ++k) {
    const Link* link = graph.find_link(node, simplex.nodes[k]);
    if (link == nullptr) return 0;
    lengths[k] = link->length;
  }
  place = {};
  double extent = *std::ranges::max_element(lengths);
  for (std::size_t k = 1; k < simplex.nodes.size(); ++k) {
    const Point& corner = simplex.places[k];
    place[k - 1] = ((lengths[0] * lengths[0] - lengths[k] * lengths[k] + dot(corner, corner)) / 2 -
                    dot(corner, place)) /
                   corner[k - 1];
    extent = std::max(extent, length(corner));
  }
  const double height = std::sqrt(std::max(lengths[0] * lengths[0] - dot(place, place), 0.0));
  place[simplex.nodes.size() - 1] = height;
  return height > 0 ? height / extent : 0;
}

}  // namespace

void Multilateration::clear() {
  points_.clear();
  links_.clear();
}

void Multilateration::add(const Point& point, const Link& link) {
  points_.push_back(point);
  links_.push_back(link);
}

// Differences of the squared equations are linear, and fix the place along each axis on which the
// points spread. The mean equation then gives the height over those axes, up to its sign.
std::array<Point, 2> Multilateration::guess(std::span<const Point> points,
                                            std::span<const Link> links, Random& random) const {
  const Spread spread = spread_of(points, dimension_);
  Point foot = spread.center;
  Point up = spread.axes[0];
  for (int a = 1; a < dimension_; ++a) {
    if (spread.squares[a] <=
        1e-12 * (spread.squares[dimension_ - 1] + links[0].length * links[0].length)) {
      up = random.normal() * up + random.normal() * spread.axes[a];
      up = 1 / length(up) * up;
      continue;
    }
    double sum = 0;
    for (std::size_t k = 0; k < points.size(); ++k) {
      const Point offset = points[k] - spread.center;
      sum +=
          dot(offset, spread.axes[a]) * (dot(offset, offset) - links[k].length * links[k].length);
    }
    foot += sum / (2 * spread.squares[a]) * spread.axes[a];
  }
  double squares = 0;
  for (std::size_t k = 0; k < points.size(); ++k) {
    squares += links[k].length * links[k].length - dot(points[k] - foot, points[k] - foot);
  }
  const double height = std::sqrt(std::abs(squares) / static_cast<double>(points.size()));
  return {foot + height * up, foot - height * up};
}

double Multilateration::cost(const Point& place, double scale) const {
  double sum = 0;
  for (std::size_t k = 0; k < size(); ++k) {
    sum += loss(links_[k].weight * (distance(place, points_[k]) - links_[k].length), scale);
  }
  return sum;
}

// Gauss-Newton steps, reweighted for Cauchy's loss. Returns the cost.
double Multilateration::polish(Point& place, double scale, int steps) const {
  double value = cost(place, scale);
  for (int step = 0; step < steps; ++step) {
    std::array<Point, 3> rows{};
    Point pull{};
    for (std::size_t k = 0; k < size(); ++k) {
      const double apart = distance(place, points_[k]);
      const double miss = links_[k].length - apart;
      const Point direction = 1 / (apart + 1e-300) * (place - points_[k]);
      const double weight =
          std::pow(links_[k].weight, 2) / (1 + std::pow(links_[k].weight * miss / scale, 2));
      pull += weight * miss * direction;
      for (int a = 0; a < dimension_; ++a) rows[a] += weight * direction[a] * direction;
    }
    Point move = solve_small(rows, pull, dimension_);
    double next = cost(place + move, scale);
    for (int halving = 0; halving < 3 && !(next <= value); ++halving) {
      move = 0.25 * move;
      next = cost(place + move, scale);
    }
    if (!(next <= value)) break;
    place += move;
    const bool settled = next > 0.97 * value || length(move) < 1e-13;
    value = next;
    if (settled) break;
  }
  return value;
}

// An outlier spoils a guess from all ranges, but most minimal subsets are free of it.
void Multilateration::search_subsets(Fix& fix, Random& random) {
  const double scale = noise_.cauchy_scale();
  for (int trial = 0; trial < 8; ++trial) {
    some_points_.clear();
    some_links_.clear();
    const std::size_t first = random.index(size());
    const std::size_t stride = 1 + random.index(size() / dimension_);
    for (std::size_t k = 0; k < static_cast<std::size_t>(dimension_); ++k) {
      some_points_.push_back(points_[(first + k * stride) % size()]);
      some_links_.push_back(links_[(first + k * stride) % size()]);
    }
    for (Point place : guess(some_points_, some_links_, random)) {
      if (cost(place, scale) > 1.5 * fix.costs[0] + 2 * scale * scale) continue;
      const double value = polish(place, scale, 4);
      const bool elsewhere = distance(place, fix.places[0]) > 6 * noise_.sigma;
      if (value < fix.costs[0] && elsewhere)
        std::tie(fix.places[1], fix.costs[1]) = std::pair(fix.places[0], fix.costs[0]);
      const std::size_t slot = value < fix.costs[0] ? 0 : 1;
      if (slot == 0 || (elsewhere && value < fix.costs[1]))
        std::tie(fix.places[slot], fix.costs[slot]) = std::pair(place, value);
    }
  }
}

Multilateration::Fix Multilateration::solve(Random& random) {
  Fix fix{.places = guess(points_, links_, random)};
  const double scale = noise_.cauchy_scale();
  const auto count = static_cast<double>(size());
  for (std::size_t k = 0; k < 2; ++k) fix.costs[k] = cost(fix.places[k], scale);
  // A side that begins this badly has no minimum of its own worth finding.
  const double hopeless = 4 * std::min(fix.costs[0], fix.costs[1]) +
                          20 * count * std::pow(std::max(noise_.sigma, 0.01), 2);
  for (std::size_t k = 0; k < 2; ++k) {
    if (noise_.robust) polish(fix.places[k], std::max(scale, 0.3), 3);
    if (noise_.robust || fix.costs[k] <= hopeless) fix.costs[k] = polish(fix.places[k], scale, 12);
  }
  if (fix.costs[1] < fix.costs[0])
    fix = {{fix.places[1], fix.places[0]}, {fix.costs[1], fix.costs[0]}};
  if (noise_.robust && count > dimension_ && fix.costs[0] > count * noise_.sigma * noise_.sigma)
    search_subsets(fix, random);
  judge(fix);
  return fix;
}

void Multilateration::judge(Fix& fix) {
  // Exact ranges still meet the rounding errors that the placed points have gathered.
  const double allowed = noise_.exact() ? 1e-5 : 4 * noise_.sigma;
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
    // With each direction's opposite, the spread is that of the directions about zero.
    for (const double sign : {1, -1})
      some_points_.push_back(sign / (length(offset) + 1e-300) * offset);
  }
  const std::size_t agreeing = some_points_.size() / 2;
  const auto dimension = static_cast<std::size_t>(dimension_);
  const double sigma = std::max(
      noise_.sigma,
      std::sqrt(squares / static_cast<double>(std::max(agreeing, dimension + 1) - dimension)));
  fix.fits = sigma <= allowed &&
             (agreeing == size() ||
              (noise_.robust && agreeing > dimension + 1 && 3 * agreeing >= 2 * size()));
  if (!fix.fits || coincides || agreeing <= dimension) {
    fix.unique = fix.fits && coincides;
    return;
  }
  const double sharpness = std::sqrt(spread_of(some_points_, dimension_).squares[0] / 2);
  const double error = sigma / (sharpness * weights / static_cast<double>(agreeing) + 1e-300);
  const bool same = distance(fix.places[0], fix.places[1]) < 2 * error;
  const double margin = noise_.exact() && !noise_.robust ? 1e4 : 8;
  fix.unique = sharpness > (noise_.exact() ? 0.01 : 0.25) &&
               (same || fix.costs[1] - fix.costs[0] > margin * sigma * sigma);
}

std::optional<Simplex> find_simplex(const Graph& graph, Node node, Random& random) {
  const std::span<const Link> links = graph.links(node);
  for (int attempt = 0; attempt < 4 && !links.empty(); ++attempt) {
    Simplex simplex{{node}};
    for (bool grew = true; grew && std::ssize(simplex.nodes) <= graph.dimension;) {
      const std::size_t first = random.index(links.size());
      const std::size_t corner = simplex.nodes.size();
      double best = 0.2;
      Node chosen = node;
      for (std::size_t k = 0; k < std::min<std::size_t>(links.size(), 40); ++k) {
        const Node candidate = links[(first + k) % links.size()].to;
        Point place{};
        const double shape = raise_corner(graph, simplex, candidate, place);
        if (shape > best)
          std::tie(best, chosen, simplex.places[corner]) = std::tuple(shape, candidate, place);
      }
      grew = chosen != node;
      if (grew) simplex.nodes.push_back(chosen);
    }
    if (std::ssize(simplex.nodes) > graph.dimension) return simplex;
  }
  return std::nullopt;
}

std::optional<double> clique_noise(const Graph& graph, Random& random) {
  Multilateration lateration(graph.dimension, {.sigma = 1});
  std::vector<double> misfits;
  for (std::size_t trial = 0;
       trial < std::min<std::size_t>(1500, 4 * graph.size()) && misfits.size() < 600; ++trial) {
    const auto simplex = find_simplex(graph, static_cast<Node>(random.index(graph.size())), random);
    if (!simplex) continue;
    const std::size_t enough = misfits.size() + 3;
    for (const Link& candidate : graph.links(simplex->nodes[0])) {
      lateration.clear();
      for (std::size_t k = 0; k < simplex->nodes.size(); ++k) {
        if (const Link* link = graph.find_link(candidate.to, simplex->nodes[k]))
          lateration.add(simplex->places[k], *link);
      }
      if (lateration.size() == simplex->nodes.size())
        misfits.push_back(std::sqrt(2 * lateration.solve(random).costs[0]));
      if (misfits.size() == enough) break;
    }
  }
  if (misfits.size() < 4) return std::nullopt;
  // The median of |N(0, 1)| is 0.67, and the simplex's own errors add about a quarter.
  const double median = quantile(misfits, 0.5) / 0.85;
  // Rounded ranges on a grid close most cliques exactly. The rest then miss, by less than outliers.
  const double upper = quantile(std::move(misfits), 0.75);
  return median <= Noise::rounding && upper > 100 * Noise::rounding && upper < 1e-3 ? upper
                                                                                    : median;
}

}  // namespace feasor::detail::localize
