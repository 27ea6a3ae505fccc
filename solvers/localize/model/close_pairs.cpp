#include "solvers/localize/model/close_pairs.hpp"

#include <algorithm>
#include <nanoflann.hpp>

#include "kernels/parallel.hpp"

namespace feasor::detail::localize {
namespace {

// The multiply-adds of one search in the tree.
constexpr std::size_t search_cost = 200;

// The names in these two types are nanoflann's.
// NOLINTBEGIN(readability-identifier-naming)
struct Cloud {
  std::span<const Point> points;

  std::size_t kdtree_get_point_count() const { return points.size(); }
  double kdtree_get_pt(std::size_t index, std::size_t axis) const { return points[index][axis]; }
  template <class Box>
  bool kdtree_get_bbox(Box& /*box*/) const {
    return false;
  }
};

struct Collector {
  using DistanceType = double;
  using IndexType = Node;

  Node center;
  double squared_radius;
  std::size_t room;
  std::vector<std::pair<Node, Node>>& pairs;

  bool addPoint(double /*squared_distance*/, Node other) {
    if (other > center) pairs.emplace_back(center, other);
    return room-- > 0;
  }
  double worstDist() const { return squared_radius; }
  static bool full() { return true; }
  static void sort() {}
};
// NOLINTEND(readability-identifier-naming)

}  // namespace

std::vector<std::pair<Node, Node>> close_pairs(std::span<const Point> points, int dimension,
                                               double radius, std::size_t most, int threads) {
  if (points.empty()) return {};
  const Cloud cloud{points};
  const nanoflann::KDTreeSingleIndexAdaptor<nanoflann::L2_Simple_Adaptor<double, Cloud>, Cloud>
      tree(dimension, cloud);
  const std::size_t shards = kernels::shards_for(search_cost * points.size(), threads);
  std::vector<std::vector<std::pair<Node, Node>>> parts(shards);
  kernels::for_each_shard(shards, [&](std::size_t shard) {
    const kernels::Range part = kernels::even_part(points.size(), shard, shards);
    for (std::size_t i = part.begin; i < part.end; ++i) {
      Collector found{static_cast<Node>(i), radius * radius, most, parts[shard]};
      tree.findNeighbors(found, points[i].data(), {});
    }
    std::ranges::sort(parts[shard]);
  });
  for (std::size_t shard = 1; shard < shards; ++shard) {
    parts[0].insert(parts[0].end(), parts[shard].begin(), parts[shard].end());
  }
  return std::move(parts[0]);
}

}  // namespace feasor::detail::localize
