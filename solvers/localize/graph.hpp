#pragma once

#include <optional>
#include <span>
#include <vector>

#include <feasor/localize.hpp>

#include "solvers/localize/geometry.hpp"

namespace feasor::detail::localize {

/// A wanted distance. Its misfit counts as weight·(distance − length).
struct Term {
  Node i = 0;
  Node j = 0;
  double length = 0;
  double weight = 1;
  bool at_least = false;  ///< Only a shorter distance is a misfit.
};

struct Link {
  Node to = 0;
  double length = 0;
  double weight = 1;
};

/// The checked network, without the nodes that are cut off from all anchors. Lengths are in units
/// of the median range, from the anchors' center, and the median weight is 1. Nodes are renumbered
/// so that neighbours lie close in memory.
class Graph {
 public:
  Graph(const LocalizeProblem& problem, const LocalizeOptions& options, int threads);

  std::size_t size() const { return given_numbers.size(); }
  /// One link for each neighbour, by rising number, with repeated measurements combined.
  std::span<const Link> links(Node node) const {
    return std::span(links_).subspan(offsets_[node], offsets_[node + 1] - offsets_[node]);
  }
  std::span<Link> all_links() { return links_; }
  std::size_t link_count() const { return links_.size(); }
  const Link* find_link(Node from, Node to) const;

  Point to_scaled(std::span<const double> position) const;

  int dimension;
  double unit = 1;
  double weight_unit = 1;  ///< A measurement's weight is this over its sigma, its length, or 1.
  bool weighted_by_length = false;
  Point origin{};
  std::optional<double> radio_range;
  std::vector<std::size_t> given_numbers;
  std::vector<char> is_anchor;
  std::vector<Point> anchor_points;  ///< For every node, and zero for a sensor.
  std::vector<Node> parts;           ///< The connected part of each node.
  /// Each range that has a sensor at one end, by rising i < j, and its index in the problem.
  std::vector<Term> measurements;
  std::vector<std::size_t> measurement_sources;
  std::size_t skipped = 0;

 private:
  std::vector<Node> number_nodes(const LocalizeProblem& problem, std::span<const std::size_t> used);
  void add_measurements(const LocalizeProblem& problem, RangeNoise noise,
                        std::span<const std::size_t> used, std::span<const Node> numbers,
                        int threads);
  void link_nodes(bool robust);

  std::vector<std::size_t> offsets_;
  std::vector<Link> links_;
};

}  // namespace feasor::detail::localize
