#pragma once

#include <algorithm>
#include <utility>

#include "solvers/localize/patches.hpp"

namespace feasor::detail::localize {

/// How far apart two nodes without a range between them probably are. A stated radio range says so.
/// Otherwise it is learnt from the patches, and only ever chooses between layouts: the final fit
/// ignores it.
class Spacing {
 public:
  Spacing(const Graph& graph, std::span<const Patch> patches, int threads);

  double between(Node first, Node second) const { return std::max(radii_[first], radii_[second]); }

  /// Calls `visit(other)` once for each node two links from `node` and not linked to it.
  template <class Visit>
  void for_each_stranger(Node node, Visit visit) {
    seen_[node] = ++stamp_;
    for (const Link& link : graph_.links(node)) seen_[link.to] = stamp_;
    for (const Link& link : graph_.links(node)) {
      // A hub's neighbours are too many, and say nothing about each other.
      if (graph_.links(link.to).size() > 120) continue;
      for (const Link& next : graph_.links(link.to)) {
        if (std::exchange(seen_[next.to], stamp_) != stamp_) visit(next.to);
      }
    }
  }

 private:
  const Graph& graph_;
  std::vector<double> radii_;
  std::vector<std::size_t> seen_;
  std::size_t stamp_ = 0;
};

}  // namespace feasor::detail::localize
