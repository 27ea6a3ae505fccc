// Least squares in the positions of some nodes:
//
//     minimize Σ loss(wₖ·(‖pᵢ − pⱼ‖ − lₖ)) + ½ Σ (w·dist(pᵢ[axis], [low, high]))².
//
// The residuals are distances, not their squares, which would weigh long ranges too much.
#pragma once

#include <vector>

#include <feasor/composite.hpp>

#include "lib/matrix/csr.hpp"
#include "solvers/localize/model/graph.hpp"

namespace feasor::detail::localize {

/// ½r², or Cauchy's ½c²·log(1 + r²/c²) if the scale c is finite.
inline double loss(double residual, double cauchy_scale) {
  if (cauchy_scale == infinity) return residual * residual / 2;
  return cauchy_scale * cauchy_scale * std::log1p(std::pow(residual / cauchy_scale, 2)) / 2;
}

/// By how much a range lies beyond what the term wants, without the weight.
inline double excess(const Term& term, double range) {
  const double beyond = range - term.length;
  // No branch, since the sign of a misfit is as good as random.
  return beyond - std::min(std::max(beyond, 0.0), term.width);
}

inline double misfit(const Term& term, std::span<const Point> points,
                     Calibration calibration = {}) {
  const double apart = distance(points[term.i], points[term.j]);
  return term.weight * excess(term, calibration.scale * apart + calibration.bias);
}

/// How a term enters a least-squares problem. Under Cauchy's loss its misfit r counts as
/// ±√(2·loss(r)), so that half the squared norm is the cost.
struct Response {
  double residual = 0;  ///< r
  double shrink = 1;    ///< The row's value over r.
  double slope = 0;     ///< That value's derivative by the range.
};

inline Response respond(const Term& term, double range, double cauchy_scale) {
  // Below this share of its scale, Cauchy's loss is the square to rounding.
  constexpr double quadratic_share = 1e-8;
  const double beyond = term.width > 0 ? excess(term, range) : range - term.length;
  const double weight = term.width > 0 && beyond == 0 ? 0 : term.weight;
  const double residual = weight * beyond;
  if (!(std::abs(residual) > quadratic_share * cauchy_scale)) return {residual, 1, weight};
  const double shrink = std::sqrt(2 * loss(residual, cauchy_scale)) / std::abs(residual);
  return {residual, shrink, weight / (shrink * (1 + std::pow(residual / cauchy_scale, 2)))};
}

inline double misfit(const Link& link, const Point& from, const Point& to) {
  return link.weight * (distance(from, to) - link.length);
}

/// Whether no term is missed by more than the tolerance, or than rounding allows, without its
/// weight.
bool meets_all(std::span<const Term> terms, std::span<const Point> points, double tolerance,
               Calibration calibration = {});

/// Bounds on one coordinate of a free point. An infinite weight holds it at `low`.
struct AxisTerm {
  Node node = 0;
  int axis = 0;
  double low = 0;
  double high = 0;
  double weight = infinity;

  /// Whether it acts as a penalty on this value, and by what residual.
  bool pulls(double value) const { return weight < infinity && (value <= low || value >= high); }
  double misfit(double value) const {
    return pulls(value) ? weight * (value - std::clamp(value, low, high)) : 0;
  }
};

/// The terms that keep a node beyond the radio range of those that it has no link to, for
/// the pairs now nearer than `reach` times that range.
std::vector<Term> radio_terms(const Graph& graph, std::span<const Point> points, double reach,
                              int threads);

/// A step below this share of the coordinates is rounding, and ends a fit.
inline constexpr double fit_step_tolerance = 1e-15;

struct FitSettings {
  double cauchy_scale = infinity;
  /// If positive, the points move in one more dimension, and this weight pulls them back from it.
  double flattening = 0;
  int max_steps = 30;
  double decrease_tolerance = 1e-3;
  double target = 0;  ///< Of the cost.
  int threads = 1;
  Callback callback{};
  bool fit_bias = false;
  bool fit_scale = false;
  /// A large fit may leave this share of each Newton system's residual, if it would leave less.
  double least_forcing = 0;
};

/// Points and the terms between them, as a least-squares problem in the free points.
struct Assembly {
  int dimension = 2;
  std::vector<Point> points{};
  std::vector<Node> free{};
  std::vector<Term> terms{};
  std::vector<AxisTerm> axis_terms{};
  Calibration calibration{};
  std::size_t calibrated_terms = 0;  ///< So many of the first terms are ranges that it applies to.

  /// Holds the coordinates that a box fixes, and penalizes leaving it along the others.
  void confine(Node point, const Box& box);

  double cost(double cauchy_scale, int threads = 1) const;
  /// Moves the free points, by large_fit.hpp or by the composite solver.
  Status fit(const FitSettings& settings);
  /// The Jacobian of the weighted misfits, with `dimension` columns for each free point, and
  /// then one each for the bias and the scale if the settings fit them.
  Csr jacobian(const FitSettings& settings);
};

/// Σ loss(misfit) over the terms.
double total_loss(std::span<const Term> terms, std::span<const Point> points, double cauchy_scale,
                  int threads = 1);

/// Cuts an assembly out of a graph: the given nodes are free, and their neighbours fixed.
class Cutter {
 public:
  explicit Cutter(const Graph& graph) : Cutter(graph, {0, graph.size()}) {}
  /// For assemblies within these nodes.
  Cutter(const Graph& graph, kernels::Range region)
      : graph_(graph), first_(region.begin), places_(region.size(), absent) {}

  /// `position(node)` returns a pointer to the node's point, or null to leave the node out.
  template <class Position>
  Assembly cut(std::span<const Node> free, Position position) {
    for (const Node node : nodes_) place_of(node) = absent;
    nodes_.clear();
    Assembly assembly{.dimension = graph_.dimension};
    for (const Node node : free) assembly.free.push_back(include(assembly, node, *position(node)));
    std::size_t links = 0;
    for (const Node node : free) links += graph_.links(node).size();
    assembly.terms.reserve(links);
    for (Node i = 0; i < free.size(); ++i) {
      for (const Link& link : graph_.links(free[i])) {
        const Point* other = position(link.to);
        if (other != nullptr && place_of(link.to) > i)
          assembly.terms.push_back(
              {i, include(assembly, link.to, *other), link.length, link.weight});
      }
    }
    return assembly;
  }

  /// Adds the boxes of the free nodes, for an assembly in true coordinates.
  void confine(Assembly& assembly) const {
    for (std::size_t k = 0; k < assembly.free.size() && !graph_.boxes.empty(); ++k) {
      if (const Box* box = graph_.box(nodes_[k])) assembly.confine(assembly.free[k], *box);
    }
  }

  /// The nodes of the last assembly cut, in the order of its points.
  std::span<const Node> nodes() const { return nodes_; }

  /// A node's place in the last assembly cut, to which it is added as fixed if it is new.
  Node include(Assembly& assembly, Node node, const Point& point) {
    if (place_of(node) == absent) {
      place_of(node) = static_cast<Node>(nodes_.size());
      nodes_.push_back(node);
      assembly.points.push_back(point);
    }
    return place_of(node);
  }

 private:
  static constexpr Node absent = ~Node{0};

  Node& place_of(Node node) { return places_[node - first_]; }

  const Graph& graph_;
  std::size_t first_;
  std::vector<Node> places_, nodes_;
};

}  // namespace feasor::detail::localize
