#include "solvers/localize/assessment/placements.hpp"

#include <algorithm>

#include "kernels/parallel.hpp"
#include "solvers/localize/assessment/stress.hpp"
#include "solvers/localize/assessment/tag_uniqueness.hpp"
#include "solvers/localize/assessment/uniqueness.hpp"
#include "solvers/localize/construction/pose.hpp"
#include "solvers/localize/model/derived_graphs.hpp"
#include "solvers/localize/model/multilateration.hpp"

namespace feasor::detail::localize {
namespace {

// Each batch of tags has a random stream of its own, so no result depends on the number of threads.
constexpr std::size_t judged_tags = 256;

// Whether the anchors of each connected part span the space.
std::vector<char> pinned_parts(const Graph& graph) {
  std::vector<std::vector<Point>> anchors(graph.parts.empty() ? 0 : graph.parts.back() + 1);
  for (Node node = 0; node < graph.size(); ++node) {
    if (graph.is_anchor[node] != 0) anchors[graph.parts[node]].push_back(graph.anchor_points[node]);
  }
  std::vector<char> pinned;
  for (const std::vector<Point>& points : anchors)
    pinned.push_back(spans_space(points, graph.dimension) ? 1 : 0);
  return pinned;
}

// Why each sensor is in doubt, unless a proof covers it.
std::vector<Placement> reasons_for_doubt(const Graph& graph, std::span<const char> is_misfit) {
  const std::vector<char> pinned = pinned_parts(graph);
  std::vector<Placement> placements(graph.size(), Placement::ambiguous);
  for (Node node = 0; node < graph.size(); ++node) {
    const bool boxed = graph.box(node) != nullptr;
    Placement& placement = placements[node];
    if (std::ssize(graph.links(node)) < graph.free_axes(node) + (boxed ? 0 : 1))
      placement = Placement::too_few_ranges;
    if (pinned[graph.parts[node]] == 0 && !boxed) placement = Placement::too_few_anchors;
    if (is_misfit[node] != 0 && std::ssize(graph.links(node)) > graph.free_axes(node))
      placement = Placement::misfit;
    if (graph.is_anchor[node] != 0) placement = Placement::anchor;
  }
  return placements;
}

void judge_tags(const Context& context, std::span<const Node> tags, std::span<const Point> points,
                Noise noise, std::span<Placement> placements) {
  const std::size_t batches = (tags.size() + judged_tags - 1) / judged_tags;
  kernels::for_each_task(batches, context.monitor.threads(), [&](std::size_t batch) {
    Random random(context.options.seed, 1 + batch);
    for (const Node tag : kernels::even_part(tags.size(), batch, batches).of(tags)) {
      if (is_unique_tag(context.graph, tag, points[tag], noise, random))
        placements[tag] = Placement::determined;
    }
  });
}

void judge_network(const Graph& graph, std::span<const Point> points,
                   std::span<const char> excluded, Noise noise, Context& context,
                   std::span<Placement> placements) {
  for (const Node node :
       prove_unique(graph, points, excluded, noise, context.random, context.monitor.threads())) {
    // With noise, a sensor that seems to lie in the hyperplane of flat anchors may be on either
    // side.
    const bool may_mirror = placements[node] == Placement::too_few_anchors && !noise.exact();
    if (graph.is_anchor[node] == 0 && !may_mirror) placements[node] = Placement::determined;
  }
}

// Intervals leave play, which no stress shows.
std::vector<Node> stressed_nodes(const Graph& graph, std::span<const Point> points,
                                 std::span<const char> excluded, Noise noise, Context& context) {
  if (context.graph.has_intervals || !has_shape_graph(graph)) return {};
  return prove_by_stress(shape_graph(graph), points, excluded, noise, context.random);
}

// A unique shape that holds enough of the anchors is unique in place.
void judge_by_stress(const Graph& graph, std::span<const Point> points,
                     std::span<const char> excluded, Noise noise, Context& context,
                     std::span<Placement> placements) {
  const std::vector<Node> core = stressed_nodes(graph, points, excluded, noise, context);
  std::vector<Point> anchors;
  for (const Node node : core) {
    if (graph.is_anchor[node] != 0) anchors.push_back(points[node]);
  }
  if (!spans_space(anchors, graph.dimension) ||
      spread_of(anchors, graph.dimension).squares[0] < decisive_margin * noise.variance())
    return;
  for (const Node node : core) placements[node] = std::min(placements[node], Placement::determined);
}

// With too few anchors, the largest patch is still unique as a shape. Known coordinates and bounds
// may even fix its pose.
void judge_shape(const Graph& graph, std::span<const Point> points, std::span<const char> excluded,
                 Noise noise, Context& context, std::span<Placement> placements) {
  const bool too_few = std::cmp_less_equal(graph.anchor_count(), graph.dimension);
  const bool any_proven = std::ranges::count(placements, Placement::determined) > 0;
  if (!too_few && !any_proven) judge_by_stress(graph, points, excluded, noise, context, placements);
  if (!has_shape_graph(graph) || !(too_few || (!graph.boxes.empty() && !any_proven))) return;
  std::vector<Node> largest = prove_unique(shape_graph(graph), points, excluded, noise,
                                           context.random, context.monitor.threads());
  if (too_few && 2 * largest.size() < graph.size())
    largest = std::max(largest, stressed_nodes(graph, points, excluded, noise, context),
                       [](const auto& a, const auto& b) { return a.size() < b.size(); });
  // Any ranges make a simplex, so one alone has passed no test, unless it is all that there is.
  const bool tested = std::ssize(largest) > graph.dimension + 1;
  const bool has_shape = tested || (graph.anchor_count() == 0 && largest.size() == graph.size());
  // Without anchors only the shape is asked for, so their lack is never the reason.
  if (!has_shape && graph.anchor_count() > 0) return;
  const bool posed = has_shape && !graph.boxes.empty() &&
                     find_pose(graph, largest, points, noise, context.random).unique;
  if (!posed && !too_few) return;
  for (Node node = 0; node < graph.size(); ++node) {
    if (placements[node] != Placement::too_few_anchors) continue;
    placements[node] = std::ssize(graph.links(node)) <= graph.dimension ? Placement::too_few_ranges
                                                                        : Placement::ambiguous;
  }
  if (!has_shape) return;
  for (const Node node : largest) {
    if (placements[node] > Placement::determined)
      placements[node] = posed ? Placement::determined : Placement::relative;
  }
}

}  // namespace

void widen_links_by_priors(Graph& graph, Noise noise) {
  if (graph.priors.empty()) return;
  std::vector<double> sigmas(graph.size());
  for (const Prior& prior : graph.priors)
    sigmas[prior.node] = std::max(sigmas[prior.node], prior.sigma);
  for (Node node = 0; node < graph.size(); ++node) {
    for (Link& link : graph.links(node))
      link.weight = 1 / std::hypot(1 / link.weight, sigmas[node] / noise.sigma,
                                   sigmas[link.to] / noise.sigma);
  }
}

std::vector<Placement> find_placements(Context& context, std::span<const Point> points,
                                       const GoodnessOfFit& fit, std::optional<Noise> noise) {
  std::optional<Graph> plan;
  std::vector<Point> plan_points;
  if (context.graph.has_known_heights()) {
    plan = plan_view(context.graph);
    for (const Point& point : points) plan_points.push_back({{point[0], point[1]}});
  }
  const Graph& graph = plan ? *plan : context.graph;
  const std::span<const Point> layout = plan ? plan_points : points;
  std::vector<Placement> placements = reasons_for_doubt(graph, fit.is_misfit);
  if (!noise) return placements;

  std::vector<char> no_part_of_network = fit.excluded;
  std::vector<Node> tags;
  bool any_network = false;
  for (const Component& component : graph.components()) {
    const Node first = graph.sensors_of(component)[0];
    const bool is_tag = component.size == 1 && !noise->exact();
    if (is_tag && fit.is_misfit[first] == 0 && placements[first] != Placement::too_few_anchors)
      tags.push_back(first);
    if (is_tag) no_part_of_network[first] = 1;
    any_network = any_network || !is_tag;
  }
  // A tag has passed its own test against the sigmas, whatever the other nodes show.
  Noise tag_noise = *noise;
  if (!noise->robust) tag_noise.sigma *= fit.sigma_of_tags / fit.noise.sigma;
  judge_tags(context, tags, points, tag_noise, placements);
  if (any_network && graph.anchor_count() > 0)
    judge_network(graph, layout, no_part_of_network, *noise, context, placements);
  if (any_network) judge_shape(graph, layout, fit.excluded, *noise, context, placements);
  return placements;
}

}  // namespace feasor::detail::localize
