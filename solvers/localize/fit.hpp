#pragma once

#include <vector>

#include <feasor/composite.hpp>

#include "lib/matrix/csr.hpp"
#include "solvers/localize/graph.hpp"

namespace feasor::detail::localize {

/// ½r², or Cauchy's ½c²·log(1 + r²/c²) if the scale c is finite.
inline double loss(double residual, double cauchy_scale) {
  if (cauchy_scale == infinity) return residual * residual / 2;
  return cauchy_scale * cauchy_scale * std::log1p(std::pow(residual / cauchy_scale, 2)) / 2;
}

inline double misfit(const Term& term, std::span<const Point> points) {
  const double residual = term.weight * (distance(points[term.i], points[term.j]) - term.length);
  return term.at_least ? std::min(residual, 0.0) : residual;
}

struct FitSettings {
  double cauchy_scale = infinity;
  /// If positive, the points move in one more dimension, and this weight pulls them back from it.
  double flattening = 0;
  int max_steps = 30;
  double decrease_tolerance = 1e-3;
  double target = 0;  ///< Of the cost.
  int threads = 1;
  Callback callback{};
};

/// Points and the terms between them, as a least-squares problem in the free points.
struct Assembly {
  int dimension = 2;
  std::vector<Point> points{};
  std::vector<Node> free{};
  std::vector<Term> terms{};

  double cost(double cauchy_scale) const;
  /// Moves the free points, by the composite solver.
  Status fit(const FitSettings& settings);
  /// The Jacobian of the weighted misfits, with `dimension` columns for each free point.
  Csr jacobian(double cauchy_scale);
};

/// Cuts an assembly out of a graph: the given nodes are free, and their neighbours fixed.
class Cutter {
 public:
  explicit Cutter(const Graph& graph) : graph_(graph), places_(graph.size(), absent) {}

  /// `position(node)` returns a pointer to the node's point, or null to leave the node out.
  template <class Position>
  Assembly cut(std::span<const Node> free, Position position) {
    for (const Node node : nodes_) places_[node] = absent;
    nodes_.clear();
    Assembly assembly{.dimension = graph_.dimension};
    for (const Node node : free) assembly.free.push_back(include(assembly, node, *position(node)));
    for (Node i = 0; i < free.size(); ++i) {
      for (const Link& link : graph_.links(free[i])) {
        const Point* other = places_[link.to] < i ? nullptr : position(link.to);
        if (other != nullptr)
          assembly.terms.push_back(
              {i, include(assembly, link.to, *other), link.length, link.weight});
      }
    }
    return assembly;
  }

  /// A node's place in the last assembly cut, to which it is added as fixed if it is new.
  Node include(Assembly& assembly, Node node, const Point& point) {
    if (places_[node] == absent) {
      places_[node] = static_cast<Node>(nodes_.size());
      nodes_.push_back(node);
      assembly.points.push_back(point);
    }
    return places_[node];
  }

 private:
  static constexpr Node absent = ~Node{0};
  const Graph& graph_;
  std::vector<Node> places_, nodes_;
};

}  // namespace feasor::detail::localize
