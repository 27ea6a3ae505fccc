#include "solvers/localize/network/workspace.hpp"

#include <algorithm>

#include "solvers/localize/construction/layout.hpp"

namespace feasor::detail::localize {
namespace {

// A well-grown network has this many nodes, and this share of them in its anchored patch.
constexpr std::size_t well_grown_size = 200;
constexpr double well_grown_share = 0.9;
// Under few anchors a network bends easily, and small gains count. With this many it is stiff, and
// they count only from this share of the cost.
constexpr std::size_t stiffening_anchors = 50;
constexpr double close_fit_when_stiff = 1e-4;
// A stiff network has no slow bending that a rough Newton step could miss, so its linear systems
// may keep this share of their residual.
constexpr double forcing_when_stiff = 0.1;
constexpr int fit_steps = 200;
constexpr double rounding_cost_per_term = 1e-29;
// Pairs within this multiple of the radio range may come inside it during a fit.
constexpr double radio_reach = 1.1;
// On exact ranges with outliers, the first fit has this scale, so that it can still move.
constexpr double first_exact_scale = 1e-4;
// Exact links may be weighed at will. They get 1/√length, so that short ones in a dense cluster
// count, down to this length.
constexpr double shortest_weighed = 0.01;

}  // namespace

std::vector<Node> nodes_where(std::span<const char> flags) {
  std::vector<Node> nodes;
  for (Node node = 0; node < flags.size(); ++node) {
    if (flags[node] != 0) nodes.push_back(node);
  }
  return nodes;
}

Workspace::Workspace(Context& given) : context(given), sensors(graph.size()) {
  for (Node node = 0; node < graph.size(); ++node) {
    sensors[node] = graph.is_anchor[node] == 0 ? 1 : 0;
    if (!noise.exact() || graph.has_sigmas) continue;
    for (Link& link : graph.links(node))
      link.weight = 1 / std::sqrt(std::max(link.length, shortest_weighed));
  }
}

double Workspace::anchored_share() const {
  return static_cast<double>(patches[0].nodes.size()) / static_cast<double>(graph.size());
}

bool Workspace::well_grown() const {
  return !patches.empty() && anchored_share() >= well_grown_share &&
         graph.size() >= well_grown_size;
}

bool Workspace::is_stiff() const {
  return well_grown() && graph.anchor_count() >= stiffening_anchors;
}

double Workspace::close_gain() const { return is_stiff() ? close_fit_when_stiff : close_fit; }

double Workspace::cost_of(const Solution& solution) const {
  return total_loss(graph.measurements, solution.points, noise.cauchy_scale(), monitor.threads());
}

Repair Workspace::repair(std::span<Point> points) {
  if (!separation_) separation_.emplace(graph, patches);
  return {graph, *separation_, noise, points, context.random, monitor};
}

Draft Workspace::draft_from_start() {
  Draft draft{context.start, sensors};
  lay_out(graph, context.unguessed, draft.points, context.random, monitor);
  return draft;
}

Draft Workspace::draft_from_patch() {
  std::vector<Point> points(graph.size());
  std::vector<char> loose(graph.size(), 1), held(graph.size());
  for (std::size_t k = 0; k < patches[0].nodes.size(); ++k) {
    const Node node = patches[0].nodes[k];
    points[node] = patches[0].points[k];
    std::swap(loose[node], held[node]);
  }
  // On exact ranges the anchored patch is right, and no fold elsewhere may pull at it.
  if (noise.exact()) fit_ranges(points, held, rough_fit, FitRole::absent);
  lay_out(graph, loose, points, context.random, monitor);
  const std::vector<Node> nodes = nodes_where(loose);
  if (!nodes.empty() && context.runs("repulsion")) repair(points).relax(nodes, false);
  return {std::move(points), std::move(loose)};
}

bool Workspace::fit_ranges(std::vector<Point>& points, std::span<const char> moves,
                           double least_gain, FitRole others) {
  const auto role = [&](Node node) {
    if (sensors[node] == 0) return FitRole::fixed;
    return moves[node] != 0 ? FitRole::free : others;
  };
  const auto counts = [&](const Term& term) {
    return std::min(role(term.i), role(term.j)) != FitRole::absent &&
           std::max(role(term.i), role(term.j)) == FitRole::free;
  };
  Assembly assembly{.dimension = graph.dimension, .points = std::move(points)};
  for (Node node = 0; node < graph.size(); ++node) {
    if (role(node) != FitRole::free) continue;
    assembly.free.push_back(node);
    if (const Box* box = graph.box(node)) assembly.confine(node, *box);
  }
  const double stretch = shrinkage_correction(graph, noise, assembly.points);
  assembly.terms = kernels::collect<Term>(graph.measurements.size(), 4, monitor.threads(),
                                          [&](std::size_t k, const auto& emit) {
                                            Term term = graph.measurements[k];
                                            term.length *= stretch;
                                            if (counts(term)) emit(term);
                                          });
  if (graph.radio_range) {
    std::ranges::copy_if(radio_terms(graph, assembly.points, radio_reach, monitor.threads()),
                         std::back_inserter(assembly.terms), counts);
  }
  FitSettings settings{
      .max_steps = fit_steps,
      .decrease_tolerance = least_gain,
      .target = static_cast<double>(assembly.terms.size()) * rounding_cost_per_term,
      .threads = monitor.threads(),
      .callback = context.fit_reporter(assembly.terms.size()),
      .least_forcing = is_stiff() && !noise.exact() ? forcing_when_stiff : 0};
  Status status = Status::interrupted;
  for (int round = 0; round < (noise.robust ? 2 : 1) && monitor.running(); ++round) {
    if (round > 0) noise = context.lowered_noise(noise, assembly.points);
    settings.cauchy_scale = round == 0 && noise.exact()
                                ? std::max(noise.cauchy_scale(), first_exact_scale)
                                : noise.cauchy_scale();
    status = assembly.fit(settings);
  }
  points = std::move(assembly.points);
  return status == Status::solved;
}

}  // namespace feasor::detail::localize
