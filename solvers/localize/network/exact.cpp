#include "solvers/localize/network/exact.hpp"

namespace feasor::detail::localize {
namespace {

// Exact ranges contradict the anchors if they miss by this, far beyond any rounding.
constexpr double contradiction = 1e-4;

}  // namespace

bool anchors_contradict(const Workspace& space) {
  std::vector<const Point*> anchored(space.graph.size());
  for (std::size_t k = 0; k < space.patches[0].nodes.size(); ++k)
    anchored[space.patches[0].nodes[k]] = &space.patches[0].points[k];
  for (const Patch& patch : space.patches) {
    std::vector<Point> found, stated;
    for (std::size_t k = 0; k < patch.nodes.size(); ++k) {
      const Node node = patch.nodes[k];
      if (space.sensors[node] != 0) continue;
      found.push_back(patch.points[k]);
      stated.push_back(space.graph.anchor_points[node]);
      for (const Link& link : space.graph.links(node)) {
        const Point* other = anchored[link.to];
        if (other != nullptr && std::abs(misfit(link, stated.back(), *other)) > contradiction)
          return true;
      }
    }
    if (found.size() > 1 &&
        align(found, stated, space.graph.dimension).squares > contradiction * contradiction)
      return true;
  }
  return false;
}

Solution place_exactly(Workspace& space) {
  const bool has_start = space.context.has_start();
  auto [points, loose] = has_start ? space.draft_from_start() : space.draft_from_patch();
  if (has_start) space.fit_ranges(points, loose, rough_fit);
  if (space.context.runs("fold repair")) space.repair(points).run(loose, loose);
  bool converged = space.fit_ranges(points, loose, rough_fit);
  if (!space.noise.robust)
    converged = meets_all(space.graph.measurements, points, space.context.options.tolerance);
  return {std::move(points), converged};
}

}  // namespace feasor::detail::localize
