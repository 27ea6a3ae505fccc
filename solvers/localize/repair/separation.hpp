// How far apart two nodes without a range between them probably are. A stated radio range says so.
// Otherwise it is learnt from the patches, and only ever chooses between layouts: the final fit
// ignores it.
#pragma once

#include <algorithm>
#include <utility>

#include "solvers/localize/model/patch_cover.hpp"

namespace feasor::detail::localize {

class Separation {
 public:
  Separation(const Graph& graph, std::span<const Patch> patches);

  /// A node's radius is the radio range, or else its `k_`th shortest link. A pair's separation is
  /// `factor_` times the larger radius.
  double between(Node first, Node second) {
    return factor_ * std::max(radius(first), radius(second));
  }

  /// Calls `visit(other)` once for each node two links from `node` and not linked to it.
  template <class Visit>
  void for_each_non_neighbour(Node node, Visit visit) {
    seen_[node] = ++stamp_;
    for (const Link& link : graph_.links(node)) seen_[link.to] = stamp_;
    for (const Link& link : graph_.links(node)) {
      if (graph_.links(link.to).size() > hub_links) continue;
      for (const Link& next : graph_.links(link.to)) {
        if (std::exchange(seen_[next.to], stamp_) != stamp_) visit(next.to);
      }
    }
  }

 private:
  // The neighbours of a node with more links are too many, and say nothing about each other.
  static constexpr std::size_t hub_links = 120;

  static constexpr double not_yet_found = -1;

  // Each is found when it is first needed, since a sound network needs few.
  double radius(Node node) {
    if (radii_[node] == not_yet_found) radii_[node] = kth_shortest_link(node);
    return radii_[node];
  }
  double kth_shortest_link(Node node) const;

  const Graph& graph_;
  std::size_t k_ = 1;
  double factor_ = 1;
  std::vector<double> radii_;
  std::vector<std::size_t> seen_;
  std::size_t stamp_ = 0;
};

}  // namespace feasor::detail::localize
