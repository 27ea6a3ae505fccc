#include "solvers/localize/anchor_faults.hpp"

#include <algorithm>

#include "lib/control/quantile.hpp"
#include "lib/optimize/ordering.hpp"
#include "solvers/localize/assessment/goodness_of_fit.hpp"
#include "solvers/localize/model/adjustment.hpp"
#include "solvers/localize/model/derived_graphs.hpp"
#include "solvers/localize/model/multilateration.hpp"
#include "solvers/localize/model/neighbourhood.hpp"
#include "solvers/localize/pipeline.hpp"

namespace feasor::detail::localize {
namespace {

// An anchor stands out if the median misfit of its links is so many sigmas. Noise gives 0.67.
constexpr double outstanding_sigmas = 1.5;
// With components larger than this, trials are dear. The anchor's links must then also hold this
// share of the misfit beyond the noise, and fit much better once it moves with so many nodes around
// it.
constexpr std::size_t small_component = 20;
constexpr double least_blame = 0.05;
constexpr std::size_t nodes_around_a_suspect = 150;
// A solve with more links than this takes long enough to need the caller's attention.
constexpr std::size_t small_network_links = 10'000;
constexpr std::size_t most_suspects = 8;
// So many of the hypotheses that align best with a network's shape get a fit of their own.
constexpr std::size_t confirmed_hypotheses = 2;
// Of many small components, a sample with about so many sensors is enough to tell.
constexpr std::size_t sampled_sensors = 60;
// With fewer spare ranges, a wrong hypothesis fits too often by chance.
constexpr double least_freedom = 3;
// A fit is good if it shows at most this multiple of the known noise. If none is known, it must
// lower the variance by this factor, and that gain must have at most this chance of being luck.
constexpr double good_noise_ratio = 1.5;
constexpr double least_variance_ratio = 9;
constexpr double most_luck = 1e-4;
constexpr int trial_steps = 50;
constexpr double trial_tolerance = 1e-3;

double median_link_misfit(const Graph& graph, std::span<const Point> points, Node node) {
  std::vector<double> sizes;
  for (const Link& link : graph.links(node))
    sizes.push_back(std::abs(misfit(link, points[node], points[link.to])));
  return quantile(std::move(sizes), 0.5);
}

double sum_of_squares(const Graph& graph, std::span<const Point> points) {
  double sum = 0;
  for (const Term& term : graph.measurements) sum += std::pow(misfit(term, points), 2);
  return sum;
}

Point place_from_neighbours(const Graph& graph, std::span<const Point> points, Node node,
                            Noise noise, Random& random) {
  Multilateration lateration(graph.dimension, noise);
  for (const Link& link : graph.links(node)) lateration.add(points[link.to], link);
  return lateration.find_minima(random)[0].place;
}

// The few with the highest score, worst first.
template <class Score>
std::vector<Node> worst_anchors(const Graph& graph, Score score) {
  std::vector<std::pair<double, Node>> ranked;
  for (Node node = 0; node < graph.size(); ++node) {
    if (graph.is_anchor[node] != 0 && !graph.links(node).empty())
      ranked.emplace_back(-score(node), node);
  }
  std::ranges::sort(ranked);
  std::vector<Node> anchors;
  for (std::size_t k = 0; k < std::min(ranked.size(), most_suspects); ++k)
    anchors.push_back(ranked[k].second);
  return anchors;
}

std::vector<Node> ranked_anchors(const Graph& graph, std::span<const Point> points) {
  return worst_anchors(graph, [&](Node node) { return median_link_misfit(graph, points, node); });
}

// The noise that no mistake in the anchors can have inflated.
std::optional<double> independent_noise(const Context& context, std::span<const Point> points) {
  std::optional<double> sigma = context.clique_sigma;
  if (const auto stated = stated_noise(context.graph); stated && !context.options.rescale_sigma)
    sigma = std::max(*stated, sigma.value_or(0));
  if (!sigma && context.options.robust) sigma = residual_noise(context.graph, points);
  if (!sigma) return std::nullopt;
  return std::max(*sigma, Noise::least_outlier);
}

// A quick test, on the nodes around the anchor alone: whether its links fit much better once it is
// free.
bool gains_from_moving(const Context& context, std::span<const Point> points, Node anchor,
                       double sigma) {
  const Graph& graph = context.graph;
  if (std::ssize(graph.links(anchor)) < 2 * (graph.dimension + 1)) return false;
  std::vector<Node> nodes;
  Neighbourhood(graph).search({&anchor, 1}, [&](Node node, double /*path*/) {
    if (node == anchor || graph.is_anchor[node] == 0) nodes.push_back(node);
    return nodes.size() < nodes_around_a_suspect;
  });
  Cutter cutter(graph);
  Assembly around = cutter.cut(nodes, [&](Node node) { return &points[node]; });
  const Noise noise{sigma, context.options.robust};
  around.points[0] = place_from_neighbours(graph, points, anchor, noise, context.random);
  around.fit({.cauchy_scale = noise.cauchy_scale(),
              .max_steps = trial_steps,
              .decrease_tolerance = trial_tolerance});
  std::vector<double> sizes;
  for (const Term& term : std::span(around.terms).first(graph.links(anchor).size()))
    sizes.push_back(std::abs(misfit(term, around.points)));
  return quantile(std::move(sizes), 0.5) < median_link_misfit(graph, points, anchor) / 2;
}

bool has_suspect(const Context& context, std::span<const Point> points,
                 std::optional<double> sigma) {
  const Graph& graph = context.graph;
  const std::vector<Node> anchors = ranked_anchors(graph, points);
  if (anchors.size() < 2) return false;
  const Node worst = anchors[0];
  const double noise = sigma.value_or(Noise::least_outlier);
  if (median_link_misfit(graph, points, worst) <= outstanding_sigmas * noise) return false;
  double own = 0;
  for (const Link& link : graph.links(worst))
    own += std::pow(misfit(link, points[worst], points[link.to]), 2);
  const double all = sum_of_squares(graph, points);
  const double spare = redundancy(graph) * static_cast<double>(graph.measurements.size());
  const double luck = std::min(
      chi_square_tail(own / (noise * noise), static_cast<double>(graph.links(worst).size())),
      chi_square_tail(all / (noise * noise), spare));
  if (luck > most_luck) return false;
  const std::size_t largest = std::ranges::max(graph.components(), {}, &Component::size).size;
  if (largest <= small_component) return true;
  if (!context.options.robust && own < least_blame * (all - noise * noise * spare)) return false;
  return gains_from_moving(context, points, worst, noise) ||
         gains_from_moving(context, points, anchors[1], noise);
}

// The largest component, or if all are small, some of them.
Graph sample_of(const Graph& graph) {
  const Component largest = std::ranges::max(graph.components(), {}, &Component::size);
  if (largest.size > small_component) return subgraph(graph, graph.sensors_of(largest));
  const std::size_t stride = 1 + (graph.size() - graph.anchor_count()) / sampled_sensors;
  std::vector<Node> chosen;
  for (std::size_t k = 0; k < graph.components().size(); k += stride)
    std::ranges::copy(graph.sensors_of(graph.components()[k]), std::back_inserter(chosen));
  return subgraph(graph, chosen);
}

// One anchor is elsewhere, if both are the same, or two are swapped.
struct Hypothesis {
  Node first = 0;
  Node second = 0;
};

std::vector<Hypothesis> hypotheses_about(std::span<const Node> suspects) {
  std::vector<Hypothesis> all;
  for (std::size_t k = 0; k < suspects.size(); ++k) {
    for (std::size_t other = 0; other <= k; ++other) all.push_back({suspects[other], suspects[k]});
  }
  return all;
}

class AnchorTrials {
 public:
  AnchorTrials(const Context& context, std::span<const Point> points, std::optional<double> sigma)
      : context_(context),
        graph_(sample_of(context.graph)),
        sigma_(sigma),
        stated_points_(graph_.anchor_points) {
    for (const std::size_t node : graph_.given_numbers) points_.push_back(points[node]);
    first_squares_ = sum_of_squares(graph_, points_);
    freedom_ =
        static_cast<double>(graph_.measurements.size()) - static_cast<double>(graph_.unknowns());
  }

  AnchorDiagnosis run() {
    if (graph_.components()[0].size > small_component) {
      try_on_shape();
    } else {
      for (const Hypothesis& hypothesis : hypotheses_about(ranked_anchors(graph_, points_)))
        try_anew(hypothesis);
    }
    sort_rising(diagnosis_.faults, &AnchorFault::residual);
    return std::move(diagnosis_);
  }

 private:
  // A solve that takes a while reports to the caller, who may stop it.
  std::vector<Point> solve(Graph& graph) {
    const auto ask = [&](const Progress& progress) {
      Progress shown = progress;
      shown.stage = "check anchors";
      return context_.monitor.step(shown) ? Action::proceed : Action::stop;
    };
    const bool slow = graph.link_count() > small_network_links;
    Monitor monitor(context_.monitor.time_left(), no_iteration_limit, context_.monitor.threads(),
                    slow ? Callback(ask) : Callback());
    Context inner{graph, context_.options, monitor, context_.random, context_.clique_sigma};
    return solve_automatically(inner).points;
  }

  // Small components are solved again. An anchor that is to move starts where they now put it.
  void try_anew(Hypothesis hypothesis) {
    if (!is_testable(hypothesis)) return;
    std::vector<Point> points = points_;
    if (hypothesis.first != hypothesis.second) {
      std::swap(graph_.anchor_points[hypothesis.first], graph_.anchor_points[hypothesis.second]);
      points = solve(graph_);
      graph_.anchor_points = stated_points_;
    } else if (context_.options.robust) {
      points[hypothesis.first] = place_from_neighbours(graph_, points, hypothesis.first,
                                                       context_.first_noise(), context_.random);
    }
    confirm(hypothesis, std::move(points));
  }

  // A network has a shape without its anchors. How well that aligns with them ranks all hypotheses.
  void try_on_shape() {
    Graph released = released_graph(graph_);
    const std::vector<Point> shape = solve(released);
    const auto alignment_under = [&](std::optional<Hypothesis> given) {
      std::vector<Point> from, to;
      for (Node node = 0; node < graph_.size(); ++node) {
        const bool involved = given && (node == given->first || node == given->second);
        const Node place = involved ? given->first + given->second - node : node;
        if (graph_.is_anchor[node] == 0 || (involved && place == node)) continue;
        from.push_back(shape[node]);
        to.push_back(stated_points_[place]);
      }
      return align(from, to, graph_.dimension);
    };
    const Motion as_stated = alignment_under(std::nullopt).motion;
    const std::vector<Node> suspects = worst_anchors(
        graph_, [&](Node node) { return distance(as_stated(shape[node]), stated_points_[node]); });
    std::vector<std::pair<Alignment, Hypothesis>> ranked;
    for (const Hypothesis& hypothesis : hypotheses_about(suspects)) {
      if (is_testable(hypothesis)) ranked.emplace_back(alignment_under(hypothesis), hypothesis);
    }
    sort_rising(ranked, [](const auto& entry) { return entry.first.squares; });
    for (const auto& [alignment, hypothesis] :
         std::span(ranked).first(std::min(ranked.size(), confirmed_hypotheses))) {
      std::vector<Point> points = stated_points_;
      std::swap(points[hypothesis.first], points[hypothesis.second]);
      for (Node node = 0; node < graph_.size(); ++node) {
        if (graph_.is_anchor[node] == 0 || (node == hypothesis.first && node == hypothesis.second))
          points[node] = alignment.motion(shape[node]);
      }
      confirm(hypothesis, std::move(points));
    }
  }

  double freedom_under(Hypothesis hypothesis) const {
    return freedom_ - (hypothesis.first == hypothesis.second ? graph_.dimension : 0);
  }

  bool is_testable(Hypothesis hypothesis) const {
    return context_.monitor.running() && freedom_under(hypothesis) >= least_freedom &&
           (hypothesis.first != hypothesis.second ||
            std::ssize(graph_.links(hypothesis.first)) > graph_.dimension);
  }

  // Fits the sensors, and an anchor that has moved, from these points.
  void confirm(Hypothesis hypothesis, std::vector<Point> points) {
    const bool moved = hypothesis.first == hypothesis.second;
    if (moved || graph_.components()[0].size > small_component) {
      Assembly assembly = assemble_unknowns(graph_, points, 1);
      if (moved) assembly.free.push_back(hypothesis.first);
      assembly.terms = graph_.measurements;
      assembly.fit(
          {.cauchy_scale = Noise{sigma_.value_or(1), context_.options.robust}.cauchy_scale(),
           .max_steps = trial_steps,
           .decrease_tolerance = trial_tolerance,
           .threads = context_.monitor.threads()});
      points = std::move(assembly.points);
    }
    if (fits_well(points, freedom_under(hypothesis)))
      report(hypothesis.first, moved ? std::nullopt : std::optional(hypothesis.second), points);
  }

  bool fits_well(std::span<const Point> points, double freedom) const {
    if (!context_.monitor.running()) return false;
    if (context_.options.robust) {
      const double worst = median_link_misfit(graph_, points, ranked_anchors(graph_, points)[0]);
      return worst <= outstanding_sigmas * *sigma_ &&
             residual_noise(graph_, points) <= good_noise_ratio * *sigma_;
    }
    const double squares = sum_of_squares(graph_, points);
    if (!sigma_) {
      // The second factor is the tail of the F distribution with two degrees of freedom above.
      return least_variance_ratio * squares / freedom < first_squares_ / freedom_ &&
             std::pow(squares / first_squares_, freedom / 2) < most_luck;
    }
    const double variance = *sigma_ * *sigma_;
    return squares <= good_noise_ratio * good_noise_ratio * variance * freedom &&
           first_squares_ - squares > 2 * decisive_margin * variance;
  }

  void report(Node node, std::optional<Node> other, std::span<const Point> points) {
    const Graph& whole = context_.graph;
    const auto given = [&](Node own) { return whole.given_numbers[graph_.given_numbers[own]]; };
    AnchorFault& fault = diagnosis_.faults.emplace_back(AnchorFault{.node = given(node)});
    if (other) fault.swapped_with = given(*other);
    for (int a = 0; a < whole.dimension; ++a)
      fault.position[a] = whole.origin[a] + whole.unit * points[node][a];
    const double limit = context_.options.robust ? Noise::outlier_sigmas * *sigma_ : infinity;
    Tally tally;
    for (const Term& term : graph_.measurements) {
      if (std::abs(misfit(term, points)) > limit) continue;
      ++tally.count;
      tally.squares += std::pow(misfit(term, points) / term.weight, 2);
    }
    fault.residual = whole.unit * tally.rms();
    // A robust fit may have rejected the anchor's ranges, and be right without them.
    std::vector<double> moves;
    for (Node own = 0; own < graph_.size(); ++own)
      moves.push_back(distance(points[own], points_[own]));
    if (context_.options.robust && quantile(std::move(moves), 0.5) < limit) return;
    for (const Node anchor : {node, other.value_or(node)})
      diagnosis_.distorting.push_back(static_cast<Node>(graph_.given_numbers[anchor]));
  }

  const Context& context_;
  Graph graph_;
  std::optional<double> sigma_;
  std::vector<Point> stated_points_, points_;
  double first_squares_ = 0;
  double freedom_ = 0;
  AnchorDiagnosis diagnosis_;
};

}  // namespace

AnchorDiagnosis diagnose_anchors(const Context& context, std::span<const Point> points) {
  if (context.graph.components().empty() || !context.monitor.running()) return {};
  const std::optional<double> sigma = independent_noise(context, points);
  if (!has_suspect(context, points, sigma)) return {};
  return AnchorTrials(context, points, sigma).run();
}

}  // namespace feasor::detail::localize
