#include <algorithm>

#include <feasor/localize.hpp>

#include "lib/control/checks.hpp"
#include "solvers/localize/close_pairs.hpp"
#include "solvers/localize/solution.hpp"

namespace feasor {
namespace detail::localize {
namespace {

void read_start(Context& context, const LocalizeProblem& problem) {
  const Graph& graph = context.graph;
  const VectorView given = context.options.start;
  const auto width = static_cast<std::size_t>(graph.dimension);
  require_extent({given.size().value_or(width * problem.nodes), "start"},
                 {width * problem.nodes, "the network", "coordinates"});
  context.start = graph.anchor_points;
  context.unguessed.resize(graph.size());
  for (Node node = 0; node < graph.size(); ++node) {
    if (graph.is_anchor[node] != 0) continue;
    Point guess{};
    for (std::size_t a = 0; a < width; ++a)
      guess[a] = given.value_or(graph.given_numbers[node] * width + a, std::nan(""));
    context.unguessed[node] = std::isfinite(length(guess)) ? 0 : 1;
    if (context.unguessed[node] == 0) context.start[node] = graph.to_scaled(guess);
  }
}

}  // namespace

std::vector<Term> radio_terms(const Graph& graph, std::span<const Point> points, double reach,
                              int threads) {
  const std::size_t most = 128 + 4 * graph.link_count() / graph.size();
  std::vector<Term> terms;
  for (const auto& [i, j] :
       close_pairs(points, graph.dimension, reach * *graph.radio_range, most, threads)) {
    if (graph.is_anchor[i] + graph.is_anchor[j] < 2 && graph.find_link(i, j) == nullptr) {
      terms.push_back({i, j, *graph.radio_range, 1, true});
    }
  }
  return terms;
}

}  // namespace detail::localize

std::string_view to_string(Placement placement) {
  constexpr std::array names{"anchor",         "determined", "cut_off",  "too_few_anchors",
                             "too_few_ranges", "misfit",     "ambiguous"};
  return names.at(static_cast<std::size_t>(placement));
}

LocalizeResult localize(const LocalizeProblem& problem, const LocalizeOptions& options) {
  using namespace detail::localize;
  detail::Monitor monitor(options);
  detail::require_positive("tolerance", options.tolerance);
  detail::require_positive("step", options.step);
  const bool automatic = options.method == LocalizeMethod::automatic;
  if (options.robust && !automatic) throw Error("robust needs the automatic method", {{"robust"}});
  Graph graph(problem, options, monitor.threads());
  detail::Random random(options.seed);
  Context context{graph, options, monitor, random, clique_noise(graph, random)};
  read_start(context, problem);
  Solution solution{graph.anchor_points, true};
  if (!graph.measurements.empty())
    solution = automatic ? solve_automatically(context) : solve_by_lpa(context);
  const Status unfinished =
      monitor.running() ? Status::stalled : monitor.status_or(Status::stalled);
  LocalizeResult result = assess(context, problem, solution);
  result.status = solution.converged ? Status::solved : unfinished;
  monitor.stamp(result);
  return result;
}

}  // namespace feasor
