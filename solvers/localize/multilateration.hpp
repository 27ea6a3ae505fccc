#pragma once

#include <optional>
#include <vector>

#include "lib/control/random.hpp"
#include "solvers/localize/graph.hpp"

namespace feasor::detail::localize {

/// How well ranges agree, in the graph's weighted units.
struct Noise {
  static constexpr double rounding = 1e-9;

  double sigma = rounding;
  bool robust = false;

  bool exact() const { return sigma <= rounding; }
  double cauchy_scale() const { return robust ? 2.5 * sigma : infinity; }
};

/// Finds one point from its ranges to points already placed.
class Multilateration {
 public:
  /// Ranges to points near one hyperplane fit two places, on either side of it.
  struct Fix {
    std::array<Point, 2> places{};
    std::array<double, 2> costs{};  ///< The first is the lower.
    bool fits = false;              ///< The first place agrees with the ranges.
    bool unique = false;  ///< It fits, is sharp, and the second is the same or clearly worse.
  };

  Multilateration(int dimension, Noise noise) : dimension_(dimension), noise_(noise) {}

  void clear();
  void add(const Point& point, const Link& link);
  std::size_t size() const { return points_.size(); }

  /// Needs at least one range. Where the ranges leave a circle of places, `random` picks.
  Fix solve(Random& random);

 private:
  std::array<Point, 2> guess(std::span<const Point> points, std::span<const Link> links,
                             Random& random) const;
  double polish(Point& place, double scale, int steps) const;
  double cost(const Point& place, double scale) const;
  void search_subsets(Fix& fix, Random& random);
  void judge(Fix& fix);

  int dimension_;
  Noise noise_;
  std::vector<Point> points_, some_points_;
  std::vector<Link> links_, some_links_;
};

/// A random simplex at `node`, of fair shape: its nodes and their places.
struct Simplex {
  std::vector<Node> nodes;
  std::array<Point, 4> places{};
};
std::optional<Simplex> find_simplex(const Graph& graph, Node node, Random& random);

/// The noise, from how well small cliques close. It needs no layout, so no fold can inflate it.
std::optional<double> clique_noise(const Graph& graph, Random& random);

}  // namespace feasor::detail::localize
