#include "solvers/localize/model/rigid_modes.hpp"

namespace feasor::detail::localize {
namespace {

// A cluster is about three ranges wide. Smaller ones save steps, and make the coarse factor costly.
constexpr std::size_t cluster_size = 64;
// Points that are numbered together lie together, so runs of them are clustered side by side.
constexpr std::size_t run_size = 64 * cluster_size;

struct Located {
  Point point;
  std::size_t slot;
};

// A k-d tree: afterwards each `cluster_size` points in turn are a leaf.
void sort_into_clusters(std::span<Located> run, int dimension) {
  if (run.size() <= cluster_size) return;
  int widest = 0;
  double most = 0;
  for (int a = 0; a < dimension; ++a) {
    const auto [low, high] =
        std::ranges::minmax_element(run, {}, [a](const Located& p) { return p.point[a]; });
    if (high->point[a] - low->point[a] > most)
      std::tie(most, widest) = std::pair(high->point[a] - low->point[a], a);
  }
  const std::size_t half = (run.size() + cluster_size - 1) / cluster_size / 2 * cluster_size;
  std::ranges::nth_element(run, run.begin() + static_cast<std::ptrdiff_t>(half), {},
                           [widest](const Located& p) { return p.point[widest]; });
  sort_into_clusters(run.first(half), dimension);
  sort_into_clusters(run.subspan(half), dimension);
}

void set_modes(std::span<const Located> cluster, std::size_t group, std::size_t axes,
               CoarseSpace& space) {
  Point center{};
  for (const Located& member : cluster)
    center += 1 / static_cast<double>(cluster.size()) * member.point;
  for (const Located& member : cluster) {
    const Point arm = member.point - center;
    const auto shape = [&](std::size_t axis, std::size_t mode) -> double& {
      return space.shapes[(member.slot * axes + axis) * space.modes + mode];
    };
    for (std::size_t a = 0, rotation = axes; a < axes; ++a) {
      space.group_of[member.slot * axes + a] = static_cast<std::uint32_t>(group);
      shape(a, a) = 1;
      for (std::size_t b = 0; b < a; ++b, ++rotation) {
        shape(a, rotation) = arm[b];
        shape(b, rotation) = -arm[a];
      }
    }
  }
}

}  // namespace

CoarseSpace rigid_modes(std::span<const Point> points, std::span<const Node> free, int dimension,
                        int threads) {
  const auto axes = static_cast<std::size_t>(dimension);
  CoarseSpace space{.groups = (free.size() + cluster_size - 1) / cluster_size,
                    .modes = axes * (axes + 1) / 2};
  space.group_of.resize(free.size() * axes);
  space.shapes = kernels::placed_zeros(space.group_of.size() * space.modes, threads);
  kernels::for_each_task((free.size() + run_size - 1) / run_size, threads, [&](std::size_t k) {
    const std::size_t first = k * run_size;
    std::vector<Located> run;
    for (std::size_t slot = first; slot < std::min(first + run_size, free.size()); ++slot)
      run.push_back({points[free[slot]], slot});
    sort_into_clusters(run, dimension);
    for (std::size_t at = 0; at < run.size(); at += cluster_size) {
      set_modes(std::span(run).subspan(at, std::min(cluster_size, run.size() - at)),
                (first + at) / cluster_size, axes, space);
    }
  });
  return space;
}

}  // namespace feasor::detail::localize
