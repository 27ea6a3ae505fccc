#include "solvers/localize/contradiction.hpp"

#include <algorithm>
#include <cmath>
#include <queue>

#include "kernels/stopping.hpp"
#include "solvers/localize/model/checks.hpp"

namespace feasor::detail::localize {
namespace {

// A path must fall short by this share, or by the tolerance if that is more.
constexpr double least_shortfall = 1e-7;
// Among more anchors than this, the pairs would be too many.
constexpr std::size_t most_paired_anchors = 300;

struct HardBound {
  std::size_t to;
  double lower, upper;
};

std::vector<std::vector<HardBound>> hard_bounds(const LocalizeProblem& problem) {
  std::vector<std::vector<HardBound>> around(problem.nodes);
  const auto add = [&](std::size_t i, std::size_t j, double lower, double upper) {
    around[i].push_back({j, lower, upper});
    around[j].push_back({i, lower, upper});
  };
  for (const auto& [i, j, lower, upper, sigma] : problem.intervals) {
    if (sigma == 0 && i != j) add(i, j, lower, upper);
  }
  std::vector<const Anchor*> fixed;
  for (const Anchor& anchor : problem.anchors) {
    if (is_fixed(anchor, problem.dimension) && !around[anchor.node].empty())
      fixed.push_back(&anchor);
  }
  for (std::size_t k = 0; k < fixed.size() && fixed.size() <= most_paired_anchors; ++k) {
    for (const Anchor* other : std::span(fixed).first(k)) {
      double apart = 0;
      for (int a = 0; a < problem.dimension; ++a)
        apart = std::hypot(apart, fixed[k]->position[a] - other->position[a]);
      add(fixed[k]->node, other->node, apart, apart);
    }
  }
  return around;
}

// Dijkstra's search along the upper bounds, which costs only what it visits.
class UpperPaths {
 public:
  explicit UpperPaths(std::span<const std::vector<HardBound>> around)
      : around_(around), lengths_(around.size(), infinity), before_(around.size()) {}

  void search(std::size_t from, double reach) {
    for (const std::size_t node : std::exchange(touched_, {})) lengths_[node] = infinity;
    std::priority_queue<std::pair<double, std::size_t>> frontier;
    const auto offer = [&](std::size_t node, std::size_t last, double length) {
      if (length >= std::min(reach, lengths_[node])) return;
      touched_.push_back(node);
      lengths_[node] = length;
      before_[node] = last;
      frontier.emplace(-length, node);
    };
    for (offer(from, from, 0); !frontier.empty();) {
      const auto [key, node] = frontier.top();
      frontier.pop();
      if (-key > lengths_[node]) continue;
      for (const HardBound& bound : around_[node]) offer(bound.to, node, bound.upper - key);
    }
  }

  double length_to(std::size_t node) const { return lengths_[node]; }
  std::vector<std::size_t> path_to(std::size_t node) const {
    std::vector path{node};
    while (before_[path.back()] != path.back()) path.push_back(before_[path.back()]);
    std::ranges::reverse(path);
    return path;
  }

 private:
  std::span<const std::vector<HardBound>> around_;
  std::vector<double> lengths_;
  std::vector<std::size_t> before_, touched_;
};

}  // namespace

void find_contradiction(const LocalizeProblem& problem, const LocalizeOptions& options,
                        LocalizeResult& result) {
  // With these, an interval may be rejected, or is not one on the distance itself.
  if (problem.intervals.empty() || options.robust || options.estimate_bias ||
      options.estimate_scale)
    return;
  const std::vector<std::vector<HardBound>> around = hard_bounds(problem);
  UpperPaths paths(around);
  double worst = 0;
  for (std::size_t node = 0; node < problem.nodes && !kernels::must_stop(); ++node) {
    if (around[node].empty()) continue;
    paths.search(node, std::ranges::max(around[node], {}, &HardBound::lower).lower - worst);
    for (const auto& [other, lower, upper] : around[node]) {
      const double shortfall = lower - paths.length_to(other);
      if (!(shortfall > std::max(worst, std::max(least_shortfall, options.tolerance) * lower)))
        continue;
      worst = shortfall;
      result.status = Status::infeasible;
      result.short_path = paths.path_to(other);
      result.short_path_length = paths.length_to(other);
      result.short_path_need = lower;
    }
  }
}

}  // namespace feasor::detail::localize
