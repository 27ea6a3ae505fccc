#include "solvers/localize/assessment/uniqueness.hpp"

#include <algorithm>
#include <utility>

#include "kernels/parallel.hpp"
#include "kernels/stopping.hpp"
#include "solvers/localize/model/fit.hpp"

namespace feasor::detail::localize {
namespace {

// The layout must have a node within this of where its links into the patch put it.
constexpr double agreement_sigmas = 4;
constexpr double agreement_when_exact = 1e-7;
constexpr double most_simplex_nodes = 4;
// A refit lowers a margin by one plus the neighbours' variance over a range's. `least_sharpness` in
// multilateration.cpp keeps that below 1 + 1/0.25² = 17. This is that with room to spare, so a
// wider margin needs no refit.
constexpr double most_softening = 25;
// A place within so many standard errors is the same one. One further off may be a minimum if it
// costs less than this share of what the linearization says.
constexpr double distinct_errors = 4;
constexpr double split_cost_share = 0.6;
// With this many times the agreeing links that would do, chance cannot have made another place as
// good.
constexpr std::size_t agreeing_surplus = 2;
// So many proven nodes around a step are free in the refit. Those further out hardly move.
constexpr std::size_t refitted_nodes = 40;
// A thread that refits rivals needs a few bytes for every node, so no more than these do.
constexpr std::size_t most_refitting_threads = 16;
constexpr int rival_steps = 20;
constexpr double rival_tolerance = 5e-3;
// A rival that ends within this share of its first distance has slid back, and was none.
constexpr double slid_back_share = 0.25;
// The mirror image of a joint moves its nodes by twice their distance from its hyperplane. With all
// else held still, that misfit must be so many variances; on exact ranges, this share of its
// extent. It is three times `decisive_margin`, since the rest would in fact give way. The like test
// in patches.cpp only guides the layout, and the two need not agree.
constexpr double joint_variances = 48;
constexpr double joint_share_when_exact = 1e-6;

class Prover : public PatchCover::Rules {
 public:
  Prover(const Graph& graph, kernels::Range region, std::span<const Point> layout,
         std::span<const char> excluded, Noise noise, Random& random)
      : graph_(graph),
        layout_(layout),
        excluded_(excluded),
        noise_(noise),
        random_(random),
        lateration_(graph.dimension, noise),
        cutter_(graph, region),
        first_(region.begin),
        seen_(region.size()) {}

  bool running() override { return !kernels::must_stop(); }

  std::vector<Point> plant(const Simplex& simplex) override {
    std::vector<Point> given;
    for (const Node node : simplex.nodes) {
      if (excluded_[node] != 0) return {};
      given.push_back(layout_[node]);
    }
    const double squares =
        align(std::span(simplex.places).first(given.size()), given, graph_.dimension).squares;
    return squares <= most_simplex_nodes * agreement() * agreement() ? given : std::vector<Point>();
  }

  std::optional<Point> place(PatchCover& cover, Node node, bool last_chance) override {
    if (excluded_[node] != 0) return std::nullopt;
    cover.gather_ranges(node, lateration_);
    const Multilateration::Fix fix = lateration_.solve(random_);
    if (!fix.unique || distance(fix.places[0], layout_[node]) > agreement()) return std::nullopt;
    if (noise_.exact() || fix.margin > safe_margin(lateration_.size())) return layout_[node];
    if (!last_chance) {
      cover.postpone(node);
      return std::nullopt;
    }
    const auto is_member = [&](Node other) {
      return cover.find(other, cover.current()) != nullptr;
    };
    const bool wins =
        beats_place(node, fix.places[1], is_member, cover.current() == PatchCover::anchored);
    return wins ? std::optional(layout_[node]) : std::nullopt;
  }

  std::optional<Motion> join(PatchCover& cover, const PatchCover::Joint& joint) override {
    std::vector<Point> shared;
    for (const Node node : joint.shared) shared.push_back(layout_[node]);
    const Spread hinge = spread_of(shared, graph_.dimension);
    const double doubt = noise_.exact()
                             ? joint_share_when_exact * hinge.squares[graph_.dimension - 1]
                             : joint_variances * noise_.variance();
    const double mirror_squares = 4 * hinge.squares[0];
    if (mirror_squares > (noise_.exact() ? 1 : most_softening) * doubt) return Motion::identity();
    // A flat joint will do if boxes exclude the mirror image. One in a line lets the patch turn.
    const bool anchored = joint.kept == PatchCover::anchored;
    const bool boxes_may_decide =
        anchored && !graph_.boxes.empty() && 4 * hinge.squares[1] > most_softening * doubt;
    if (mirror_squares <= doubt && !boxes_may_decide) return std::nullopt;
    const auto is_kept = [&](Node node) { return cover.find(node, joint.kept) != nullptr; };
    const auto counts = [&](Node node) {
      return is_kept(node) || cover.find(node, joint.moved) != nullptr;
    };
    const auto rival = [&](Node node) {
      return is_kept(node) ? layout_[node] : hinge.mirror(layout_[node]);
    };
    return beats(joint.shared, counts, rival, anchored) ? std::optional(Motion::identity())
                                                        : std::nullopt;
  }

  // A step proves a node to within its error at that time. A short link that comes later can split
  // that minimum in two, further apart than the final standard error admits.
  void drop_split_nodes(Patch& patch, bool anchored, int threads) {
    std::vector<char> members(graph_.size());
    for (const Node node : patch.nodes) members[node] = 1;
    std::vector<std::vector<std::pair<Node, Point>>> rivals(
        kernels::shards_for(node_cost * graph_.size(), threads));
    kernels::for_each_shard(rivals.size(), [&](std::size_t shard) {
      Multilateration lateration(graph_.dimension, noise_);
      const kernels::Range part = kernels::even_part(graph_.size(), shard, rivals.size());
      for (auto node = static_cast<Node>(part.begin); node < part.end; ++node) {
        if (members[node] == 0 || graph_.is_anchor[node] != 0) continue;
        if (const auto rival = close_rival(node, members, anchored, lateration))
          rivals[shard].emplace_back(node, *rival);
      }
    });
    const auto is_member = [&](Node other) { return members[other] != 0; };
    std::vector<std::pair<Node, Point>> all;
    for (const auto& list : rivals) all.insert(all.end(), list.begin(), list.end());
    std::vector<char> split(graph_.size());
    const std::size_t shards =
        std::min({all.size(), static_cast<std::size_t>(threads), most_refitting_threads});
    kernels::for_each_shard(shards, [&](std::size_t shard) {
      Prover own = *this;
      for (const auto& [node, rival] : kernels::even_part(all.size(), shard, shards).of(all))
        split[node] = own.beats_place(node, rival, is_member, anchored) ? 0 : 1;
    });
    std::erase_if(patch.nodes, [&](Node node) { return split[node] != 0; });
  }

 private:
  double agreement() const {
    return noise_.exact() ? agreement_when_exact : agreement_sigmas * noise_.sigma;
  }

  // Neighbours give way less the more links they have, for which the node's own support stands in.
  // The square is a rule of thumb, not a bound.
  double safe_margin(std::size_t support) const {
    const double looseness = std::min((graph_.dimension + 1) / static_cast<double>(support), 1.0);
    return decisive_margin * (1 + (most_softening - 1) * looseness * looseness);
  }

  // A step sees only some of a node's links, and an outlier among them may agree by chance. If the
  // node misses a link and few agree, all of them together may favour a place that calls another
  // the outlier.
  std::optional<Point> rival_by_other_outliers(Node node, Multilateration& lateration) const {
    std::size_t agreeing = 0;
    for (std::size_t k = 0; k < lateration.size(); ++k) {
      const double miss = misfit(lateration.links()[k], layout_[node], lateration.points()[k]);
      agreeing += std::abs(miss) <= noise_.outlier_misfit() ? 1 : 0;
    }
    if (agreeing == lateration.size() || agreeing > agreeing_surplus * (graph_.dimension + 1))
      return std::nullopt;
    Random random(node);
    for (const Multilateration::Minimum& minimum : lateration.find_minima(random)) {
      if (distance(minimum.place, layout_[node]) > agreement()) return minimum.place;
    }
    return std::nullopt;
  }

  // The node's image in its nearest neighbour, if that may be a minimum of its own.
  std::optional<Point> close_rival(Node node, std::span<const char> members, bool anchored,
                                   Multilateration& lateration) const {
    lateration.clear(anchored ? graph_.box(node) : nullptr);
    for (const Link& link : graph_.links(node)) {
      if (members[link.to] != 0) lateration.add(layout_[link.to], link);
    }
    if (lateration.size() == 0 || lateration.free_axes() == 0) return std::nullopt;
    if (noise_.robust) {
      if (const auto rival = rival_by_other_outliers(node, lateration)) return rival;
    }
    const Point image = lateration.mirror_at_nearest(layout_[node]);
    const double scale = noise_.cauchy_scale();
    const double margin = 2 *
                          (lateration.cost(image, scale) - lateration.cost(layout_[node], scale)) /
                          noise_.variance();
    if (margin > safe_margin(lateration.size())) return std::nullopt;
    // Without a ridge between the two, the margin would be about this at least.
    const double squared_errors =
        std::pow(distance(image, layout_[node]), 2) *
        lateration.information(layout_[node], noise_.outlier_misfit()).squares[0] /
        noise_.variance();
    const bool distinct = squared_errors > distinct_errors * distinct_errors &&
                          margin < split_cost_share * squared_errors;
    return distinct ? std::optional(image) : std::nullopt;
  }

  template <class IsMember>
  bool beats_place(Node node, const Point& place, IsMember is_member, bool anchored) {
    const auto counts = [&](Node other) { return other == node || is_member(other); };
    const auto rival = [&](Node other) { return other == node ? place : layout_[other]; };
    return beats({&node, 1}, counts, rival, anchored);
  }

  // The sensors nearest to the centers by links, among the nodes that count.
  template <class Counts>
  std::vector<Node> sensors_around(std::span<const Node> centers, Counts counts) {
    std::vector<Node> nodes(centers.begin(), centers.end());
    for (const Node node : nodes) seen_[node - first_] = 1;
    const std::size_t most = centers.size() + refitted_nodes;
    for (std::size_t k = 0; k < nodes.size() && nodes.size() < most; ++k) {
      for (const Link& link : graph_.links(nodes[k])) {
        if (nodes.size() < most && graph_.is_anchor[link.to] == 0 && counts(link.to) &&
            std::exchange(seen_[link.to - first_], 1) == 0)
          nodes.push_back(link.to);
      }
    }
    for (const Node node : nodes) seen_[node - first_] = 0;
    std::erase_if(nodes, [&](Node node) { return graph_.is_anchor[node] != 0; });
    return nodes;
  }

  // Whether the layout beats the rival, when both are refitted to the links among the nodes that
  // count.
  template <class Counts, class Rival>
  bool beats(std::span<const Node> centers, Counts counts, Rival rival, bool anchored) {
    Assembly ours = cutter_.cut(sensors_around(centers, counts),
                                [&](Node node) { return counts(node) ? &layout_[node] : nullptr; });
    if (anchored) cutter_.confine(ours);
    Assembly theirs = ours;
    std::ranges::transform(cutter_.nodes(), theirs.points.begin(), rival);
    const auto squared_gap = [&] {
      if (!anchored) return align(theirs.points, ours.points, graph_.dimension).squares;
      double sum = 0;
      for (std::size_t k = 0; k < ours.points.size(); ++k)
        sum += std::pow(distance(theirs.points[k], ours.points[k]), 2);
      return sum;
    };
    const double first_gap = squared_gap();
    const FitSettings settings{.cauchy_scale = noise_.exact() ? infinity : noise_.cauchy_scale(),
                               .max_steps = rival_steps,
                               .decrease_tolerance = rival_tolerance};
    ours.fit(settings);
    theirs.fit(settings);
    if (squared_gap() < slid_back_share * slid_back_share * first_gap) return true;
    const double margin =
        2 * (theirs.cost(settings.cauchy_scale) - ours.cost(settings.cauchy_scale));
    return margin >
           decisive_margin * std::max(noise_.variance(), std::pow(Noise::least_outlier, 2));
  }

  const Graph& graph_;
  std::span<const Point> layout_;
  std::span<const char> excluded_;
  Noise noise_;
  Random& random_;
  Multilateration lateration_;
  Cutter cutter_;
  std::size_t first_;
  std::vector<char> seen_;  // All zero between calls.
};

}  // namespace

std::vector<Node> prove_unique(const Graph& graph, std::span<const Point> layout,
                               std::span<const char> excluded, Noise noise, Random& random,
                               int threads) {
  const auto prove_region = [&](kernels::Range region, Random& own) {
    Prover prover(graph, region, layout, excluded, noise, own);
    return PatchCover(graph, region, noise, prover, own).run();
  };
  if (kernels::must_stop()) return {};
  const auto of_regions =
      cover_regions(graph, random, prove_region, [] { return !kernels::must_stop(); });
  if (kernels::must_stop()) return {};
  const kernels::Range all{0, graph.size()};
  Prover prover(graph, all, layout, excluded, noise, random);
  std::vector<Patch> patches = PatchCover(graph, all, noise, prover, random).run(of_regions);
  if (kernels::must_stop()) return {};
  const bool anchored = graph.anchor_count() > 0;
  Patch& patch = anchored ? patches[0] : *std::ranges::max_element(patches, {}, [](const Patch& p) {
    return p.nodes.size();
  });
  if (!noise.exact()) prover.drop_split_nodes(patch, anchored, threads);
  return std::move(patch.nodes);
}

}  // namespace feasor::detail::localize
