// The network as every stage sees it. Lengths are in units of the median range, from the anchors'
// center, and the median weight is 1. So no constant of a later stage depends on the caller's
// units.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include <feasor/localize.hpp>

#include "kernels/grouping.hpp"
#include "solvers/localize/model/geometry.hpp"

namespace feasor::detail::localize {

/// A pass over a node's links, and one term, take about this many multiply-adds, for the parallel
/// loops.
inline constexpr std::size_t node_cost = 200;
inline constexpr std::size_t term_cost = 16;

/// A wanted distance, from `length` to `length + width`. Its misfit is the weight times the amount
/// by which the distance lies outside.
struct Term {
  Node i = 0;
  Node j = 0;
  double length = 0;
  double weight = 1;
  double width = 0;
};

struct Link {
  Node to = 0;
  double length = 0;
  double weight = 1;
};

/// A coordinate of an anchor that is known only to within `sigma`.
struct Prior {
  Node node = 0;
  int axis = 0;
  double value = 0;
  double sigma = 0;
};

/// range = scale·distance + bias
struct Calibration {
  double bias = 0;
  double scale = 1;
};

/// Sensors that links connect without passing through an anchor. Each such set is a problem of its
/// own. A sensor that has ranges to anchors alone is called a tag.
struct Component {
  std::size_t first = 0;  ///< Its place in `Graph::sensors_of`.
  std::size_t size = 0;
  std::size_t anchors = 0;   ///< Those that it has links to.
  std::size_t unknowns = 0;  ///< Coordinates that its ranges can fix.
};

class Graph {
 public:
  std::size_t size() const { return given_numbers.size(); }

  /// Call it once the public fields are set. It finds the links and the components.
  void connect();

  /// One link for each neighbour, by rising number, with repeated measurements combined.
  std::span<const Link> links(Node node) const { return links_[node]; }
  std::span<Link> links(Node node) { return links_[node]; }
  std::size_t link_count() const { return links_.values.size(); }
  const Link* find_link(Node from, Node to) const;
  bool has_repeats() const { return 2 * measurements.size() > link_count(); }

  std::size_t region_count() const { return region_starts.size() + 1; }
  kernels::Range region(std::size_t k) const {
    return {k == 0 ? 0 : region_starts[k - 1],
            k < region_starts.size() ? region_starts[k] : size()};
  }

  std::span<const Component> components() const { return components_; }
  std::span<const Node> sensors_of(const Component& component) const {
    return std::span(sensors_).subspan(component.first, component.size);
  }
  std::size_t anchor_count() const { return size() - sensors_.size(); }
  /// What the fit takes from the measurements' degrees of freedom.
  std::size_t unknowns() const { return unknowns_ + calibration_unknowns; }

  /// The bounds on a sensor's position, or null if it has none.
  const Box* box(Node node) const {
    return box_numbers.empty() || box_numbers[node] == no_box ? nullptr : &boxes[box_numbers[node]];
  }
  int free_axes(Node node) const {
    return dimension - (box(node) != nullptr ? box(node)->fixed_axes() : 0);
  }
  /// Whether this is a problem in space in which every sensor's z is known.
  bool has_known_heights() const;

  /// The measurements as the caller gave them: see `observations`.
  std::span<const Term> as_observed() const {
    return observations.empty() ? measurements : observations;
  }
  /// Corrects the measurements and the links by a new estimate.
  void calibrate(Calibration estimate);

  Point to_scaled(std::span<const double> position) const;

  int threads = 1;  ///< For the loops over the whole of it.
  int dimension = 2;
  double unit = 1;
  double weight_unit = 1;  ///< A measurement's weight is this over its sigma, its length, or 1.
  bool weighted_by_length = false;
  bool has_sigmas = false;
  bool has_intervals = false;
  bool robust = false;  ///< Repeats are combined by their median.
  Point origin{};
  std::optional<double> radio_range;

  /// Each node's number in what the graph was made from. Neighbours lie close in memory.
  std::vector<std::size_t> given_numbers;
  std::vector<char> is_anchor;       ///< One with all its coordinates.
  std::vector<Point> anchor_points;  ///< For every node, and zero for a sensor.
  std::vector<Node> parts;           ///< The connected part of each node. It never falls.
  /// The numbers run through regions: compact pieces of a few thousand nodes, on which threads can
  /// work side by side. This is the first node of each but the first.
  std::vector<Node> region_starts;

  static constexpr std::uint32_t no_box = ~std::uint32_t{0};
  std::vector<Box> boxes;
  std::vector<std::uint32_t> box_numbers;  ///< For every node, or empty.
  /// The anchor points and the boxes hold these coordinates fixed. Only the adjustment frees them.
  std::vector<Prior> priors;

  /// By rising i < j, and without a width: an interval stands here as its midpoint.
  std::vector<Term> measurements;
  /// Empty if they equal the measurements. Otherwise they come in the same order, uncorrected and
  /// with their widths, and the intervals that have no upper end follow.
  std::vector<Term> observations;
  std::vector<std::size_t> sources;  ///< Of each observation in the problem, as in `rejected`.
  std::size_t first_interval = 0;    ///< The least source that is an interval.
  Calibration calibration;
  std::size_t calibration_unknowns = 0;
  std::size_t skipped = 0;

 private:
  void link_nodes();
  void find_components();

  kernels::Groups<Link> links_;
  std::vector<Component> components_;
  std::vector<Node> sensors_;
  std::size_t unknowns_ = 0;
};

/// Checks a problem, and leaves out the nodes that are cut off from all anchors. Without anchors it
/// keeps the largest connected part.
Graph make_graph(const LocalizeProblem& problem, const LocalizeOptions& options, int threads);

}  // namespace feasor::detail::localize
