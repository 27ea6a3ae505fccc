#include "solvers/localize/construction/patches.hpp"

#include <algorithm>
#include <utility>

#include "solvers/localize/construction/pinning.hpp"
#include "solvers/localize/model/fit.hpp"

namespace feasor::detail::localize {
namespace {

// A patch of n nodes is refitted once it has gained min(n/2, 12·√n), and at least 6. That is a band
// a few links wide. Narrower bands cost more fits, and wider ones let errors flip nodes.
constexpr std::size_t least_band = 6;
constexpr double band_per_root = 12;
// Up to this size all of a free patch moves in a refit, and after that its newest two bands.
constexpr std::size_t small_patch = 300;
// No refit is needed while the root mean square misfit is below √2 times this.
constexpr double settled_sigmas = 0.5;
constexpr double settled_when_exact = 1e-11;
// Nodes that were placed one by one miss by up to this many times the variance.
constexpr double explained_excess = 1.5;
constexpr int refit_steps = 3;
constexpr double refit_tolerance = 0.1;
// A refit of one step leaves this share of its linear system's residual to the next refit.
constexpr double single_step_forcing = 0.2;
// Smaller patches are too many to count as iterations.
constexpr std::size_t reported_patch = 30;

// Shared nodes may differ by this much between two patches, and by more the wider they spread.
constexpr double joint_sigmas = 2;
constexpr double joint_when_exact = 1e-6;
// The mirror image must align worse by this factor, plus so many variances of a shared node, or on
// exact ranges this share of the squared extent.
constexpr double mirror_ratio = 6;
constexpr double mirror_variances = 12;
constexpr double mirror_share_when_exact = 1e-6;

class PatchBuilder : public PatchCover::Rules {
 public:
  PatchBuilder(Context& context, Noise noise, kernels::Range region)
      : context_(context),
        graph_(context.graph),
        noise_(noise),
        lateration_(graph_.dimension, noise),
        cutter_(graph_, region) {}

  bool running() override { return context_.monitor.running(); }

  std::vector<Point> plant(const Simplex& simplex) override {
    return {simplex.places.begin(), simplex.places.begin() + std::ssize(simplex.nodes)};
  }

  std::optional<Point> place(PatchCover& cover, Node node, bool /*last_chance*/) override {
    cover.gather_ranges(node, lateration_);
    const Multilateration::Fix fix = lateration_.solve(context_.random);
    return fix.unique ? std::optional(fix.places[0]) : std::nullopt;
  }

  std::optional<Motion> join(PatchCover& cover, const PatchCover::Joint& joint) override {
    std::vector<Point> from, to;
    for (const Node node : joint.shared) {
      from.push_back(*cover.find(node, joint.moved));
      to.push_back(*cover.find(node, joint.kept));
    }
    const Alignment alignment = align(from, to, graph_.dimension);
    const Spread spread = spread_of(to, graph_.dimension);
    const double extent = spread.squares[graph_.dimension - 1];
    const double variance =
        std::pow(noise_.exact() ? joint_when_exact : joint_sigmas * noise_.sigma, 2);
    if (alignment.squares > variance * (static_cast<double>(to.size()) + extent))
      return std::nullopt;
    const double doubt =
        noise_.exact() ? mirror_share_when_exact * extent : mirror_variances * variance;
    if (alignment.mirror_squares >= mirror_ratio * alignment.squares + doubt)
      return alignment.motion;
    if (joint.kept != PatchCover::anchored || spread.squares[1] < doubt) return std::nullopt;
    return side_within_boxes(cover, joint.moved, alignment.motion, spread, doubt);
  }

  void turned(PatchCover& cover) override {
    settled_ = refined_ = cover.nodes(cover.current()).size();
  }

  void stepped(PatchCover& cover, bool pause) override {
    const std::size_t size = cover.nodes(cover.current()).size();
    const auto band = std::min(size / 2, static_cast<std::size_t>(band_per_root * std::sqrt(size)));
    if (size > refined_ && (pause || size >= refined_ + std::max(least_band, band))) refit(cover);
  }

 private:
  // A joint in one hyperplane, such as anchors on a ceiling, fits a patch on either side of it. The
  // boxes may choose.
  std::optional<Motion> side_within_boxes(PatchCover& cover, PatchCover::Number patch,
                                          const Motion& motion, const Spread& hinge,
                                          double doubt) const {
    if (graph_.boxes.empty()) return std::nullopt;
    std::array<Motion, 2> sides{motion, motion};
    sides[1].shift = hinge.mirror(motion.shift);
    for (Point& image : sides[1].images)
      image = hinge.mirror(motion.shift + image) - sides[1].shift;
    std::array<double, 2> outside{};
    for (const Node node : cover.nodes(patch)) {
      const Box* box = graph_.box(node);
      for (std::size_t side = 0; side < 2 && box != nullptr; ++side) {
        const Point point = sides[side](*cover.find(node, patch));
        outside[side] += std::pow(distance(point, box->clamp(point)), 2);
      }
    }
    const std::size_t best = outside[0] <= outside[1] ? 0 : 1;
    if (outside[1 - best] < mirror_ratio * outside[best] + doubt) return std::nullopt;
    return sides[best];
  }

  void refit(PatchCover& cover) {
    const PatchCover::Number patch = cover.current();
    const bool anchored = patch == PatchCover::anchored;
    const std::span<const Node> nodes = cover.nodes(patch);
    const std::size_t first = !anchored && nodes.size() < small_patch ? 0 : settled_;
    settled_ = std::exchange(refined_, nodes.size());
    std::vector<Node> free;
    std::ranges::copy_if(nodes.subspan(first), std::back_inserter(free),
                         [&](Node node) { return !anchored || graph_.is_anchor[node] == 0; });
    Assembly assembly = cutter_.cut(free, [&](Node node) { return cover.find(node, patch); });
    if (anchored) cutter_.confine(assembly);
    const auto terms = static_cast<double>(assembly.terms.size());
    const double good_enough =
        terms * std::pow(noise_.exact() ? settled_when_exact : settled_sigmas * noise_.sigma, 2);
    const double cost = assembly.cost(noise_.cauchy_scale());
    if (cost > good_enough) {
      // Where the noise explains the cost, one step gains all there is.
      const bool near = !noise_.exact() && 2 * cost < explained_excess * terms * noise_.variance();
      assembly.fit({.cauchy_scale = noise_.cauchy_scale(),
                    .max_steps = near ? 1 : refit_steps,
                    .decrease_tolerance = refit_tolerance,
                    .target = good_enough,
                    .threads = context_.monitor.threads(),
                    .least_forcing = near ? single_step_forcing : 0});
      for (std::size_t k = 0; k < free.size(); ++k)
        *cover.find(free[k], patch) = assembly.points[k];
    }
    if (nodes.size() >= reported_patch && terms > 0)
      context_.monitor.step(
          {.stage = "grow", .objective = std::sqrt(2 * cost / terms) * graph_.unit});
  }

  Context& context_;
  const Graph& graph_;
  Noise noise_;
  Multilateration lateration_;
  Cutter cutter_;
  std::size_t settled_ = 0;  // The nodes of the current patch that a refit no longer moves.
  std::size_t refined_ = 0;  // Its size at the last refit.
};

// Covers these nodes, and under noise leaves the anchors to `pin_to_anchors`.
std::vector<Patch> grow_and_pin(Context& context, Noise noise, kernels::Range nodes,
                                std::span<const std::vector<Patch>> of_regions) {
  PatchBuilder builder(context, noise, nodes);
  PatchCover cover(context.graph, nodes, noise, builder, context.random);
  if (noise.exact()) return cover.run(of_regions);
  std::vector<Patch> patches = cover.run_without_anchors(of_regions);
  pin_to_anchors(context.graph, nodes, noise, patches, context.monitor);
  return patches;
}

}  // namespace

std::vector<Patch> grow_patches(Context& context, Noise noise) {
  const Graph& graph = context.graph;
  const auto grow_region = [&](kernels::Range region, Random& random) {
    Monitor own(context.monitor.time_left(), no_iteration_limit, 1, {});
    Context inner{context.graph, context.options, own, random};
    return grow_and_pin(inner, noise, region, {});
  };
  const auto report = [&] {
    return context.monitor.step({.stage = "grow", .objective = noise.sigma * graph.unit});
  };
  std::vector<std::vector<Patch>> of_regions =
      cover_regions(graph, context.random, grow_region, report);
  std::size_t pinned = 0;
  for (const std::vector<Patch>& patches : of_regions)
    pinned += patches.empty() ? 0 : patches[0].nodes.size();
  const kernels::Range all{0, graph.size()};
  // Long chains of free regions would drift away from a few pinned ones. So all are then joined
  // free, and pinned as one.
  if (!of_regions.empty() && !noise.exact() && 2 * pinned < graph.size()) {
    for (std::vector<Patch>& patches : of_regions) patches.emplace(patches.begin());
    of_regions = {grow_and_pin(context, noise, all, of_regions)};
  }
  PatchBuilder builder(context, noise, all);
  return PatchCover(graph, all, noise, builder, context.random).run(of_regions);
}

}  // namespace feasor::detail::localize
