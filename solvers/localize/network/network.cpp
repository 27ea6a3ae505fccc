#include "solvers/localize/network/network.hpp"

#include <algorithm>

#include "solvers/localize/network/exact.hpp"
#include "solvers/localize/network/noisy.hpp"

namespace feasor::detail::localize {
namespace {

// A network in doubt gets as many more starts as this many links allow, up to a few.
constexpr std::size_t links_for_restarts = 160'000;
constexpr std::size_t most_restarts = 6;
// Exact ranges that contradict the anchors are fitted as if they had this noise.
constexpr double noise_of_wrong_anchors = 0.02;

// A robust fit lowers the noise as it goes, so a network may turn exact between two stages.
class NetworkPipeline {
 public:
  NetworkPipeline(Context& context, bool one_of_many)
      : space_(context), one_of_many_(one_of_many) {}

  Solution run() {
    using P = NetworkPipeline;
    struct Stage {
      std::string_view name;  // Without one, no ablation can skip it.
      bool (P::*applies)() const;
      void (P::*run)();
    };
    static constexpr std::array<Stage, 6> stages{{
        {{}, &P::lacks_start, &P::grow},
        {"contradicted anchors", &P::has_exact_patches, &P::check_anchors},
        {{}, nullptr, &P::place},
        {"restarts", &P::lacks_start, &P::restart},
        {"close fit", &P::is_roughly_fitted, &P::fit_closely},
        {"fusion", &P::is_least_squares, &P::fuse},
    }};
    for (const Stage& stage : stages) {
      if ((stage.applies == nullptr || (this->*stage.applies)()) &&
          (stage.name.empty() || space_.context.runs(stage.name)))
        (this->*stage.run)();
    }
    return std::move(best_);
  }

 private:
  bool is_exact() const { return space_.noise.exact(); }
  bool lacks_start() const { return !space_.context.has_start(); }
  bool has_exact_patches() const { return lacks_start() && is_exact() && !space_.noise.robust; }
  bool is_roughly_fitted() const { return !is_exact() && !space_.well_grown(); }
  bool is_least_squares() const { return !is_exact() && !space_.noise.robust; }

  bool is_in_doubt() const {
    if (is_exact()) return !best_.converged;
    const double expected =
        space_.noise.variance() * static_cast<double>(space_.graph.measurements.size());
    return !space_.well_grown() && !(one_of_many_ && 2 * space_.cost_of(best_) <= expected);
  }

  // Without anchors, the largest patch gives the coordinates.
  void grow() {
    std::vector<Patch>& patches = space_.patches = grow_patches(space_.context, space_.noise);
    if (space_.graph.anchor_count() > 0) return;
    const auto size = [](const Patch& patch) { return patch.nodes.size(); };
    std::iter_swap(patches.begin(), std::ranges::max_element(patches, {}, size));
  }

  // No search would then meet all ranges, and the one for exact ranges is long.
  void check_anchors() {
    if (anchors_contradict(space_)) space_.noise.sigma = noise_of_wrong_anchors;
  }

  void place() { best_ = is_exact() ? place_exactly(space_) : place_under_noise(space_); }

  void restart() {
    const std::size_t restarts =
        std::min(links_for_restarts / (space_.graph.link_count() + 1), most_restarts);
    for (std::size_t k = 0; k < restarts && is_in_doubt() && space_.monitor.running(); ++k) {
      Solution other = is_exact() ? place_exactly(space_) : place_by_paths(space_);
      if (space_.cost_of(other) < space_.cost_of(best_)) best_ = std::move(other);
    }
  }

  void fit_closely() { best_.converged = space_.fit_closely(best_.points); }
  void fuse() { fuse_layouts(space_, best_); }

  Workspace space_;
  bool one_of_many_;
  Solution best_;
};

}  // namespace

Solution solve_network(Context& context, bool one_of_many) {
  return NetworkPipeline(context, one_of_many).run();
}

}  // namespace feasor::detail::localize
