#include "solvers/localize/localize.hpp"

#include <algorithm>

#include "kernels/floating_point.hpp"
#include "lib/control/checks.hpp"
#include "solvers/localize/anchor_faults.hpp"
#include "solvers/localize/assessment/assessment.hpp"
#include "solvers/localize/contradiction.hpp"
#include "solvers/localize/model/checks.hpp"
#include "solvers/localize/model/cliques.hpp"
#include "solvers/localize/offsets/offsets.hpp"
#include "solvers/localize/pipeline.hpp"
#include "solvers/localize/published/lpa.hpp"

namespace feasor {
namespace detail::localize {
namespace {

void read_start(Context& context, const LocalizeProblem& problem) {
  const Graph& graph = context.graph;
  const VectorView given = context.options.start;
  if (!given.has_value()) return;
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

LocalizeResult solve(const LocalizeProblem& problem, const LocalizeOptions& options,
                     Ablation* ablation) {
  Monitor monitor(options);
  check_problem(problem, options);
  if (options.clock_offsets) {
    LocalizeResult result = locate_with_offsets(problem, options, monitor);
    monitor.stamp(result);
    return result;
  }
  Graph graph = make_graph(problem, options, monitor.threads());
  if (options.rescale_sigma && !graph.has_sigmas && !graph.measurements.empty())
    throw Error("rescale_sigma needs ranges with sigmas", {{"rescale_sigma"}});
  Random random(options.seed);
  Context context{graph, options, monitor, random, clique_noise(graph, random), ablation};
  read_start(context, problem);
  const bool automatic = options.method == LocalizeMethod::automatic;
  Solution solution{graph.anchor_points, true};
  if (!graph.measurements.empty())
    solution = automatic ? solve_automatically(context) : solve_by_lpa(context);
  LocalizeResult result = assess(context, problem, solution, [&] {
    return automatic ? diagnose_anchors(context, solution.points) : AnchorDiagnosis();
  });
  if (result.status == Status::stalled) find_contradiction(problem, options, result);
  monitor.stamp(result);
  return result;
}

}  // namespace detail::localize

LocalizeResult localize(const LocalizeProblem& problem, const LocalizeOptions& options) {
  const kernels::DefaultArithmetic arithmetic;
  return detail::localize::solve(problem, options, nullptr);
}

}  // namespace feasor
