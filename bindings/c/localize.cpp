#include <array>

#include <feasor/report.hpp>

#include "bindings/c/call.hpp"

namespace feasor::c {
namespace {

constexpr std::array<std::pair<Placement, std::int32_t>, 8> placement_codes{{
    {Placement::anchor, FEASOR_NODE_ANCHOR},
    {Placement::determined, FEASOR_NODE_DETERMINED},
    {Placement::cut_off, FEASOR_NODE_CUT_OFF},
    {Placement::too_few_anchors, FEASOR_NODE_TOO_FEW_ANCHORS},
    {Placement::too_few_ranges, FEASOR_NODE_TOO_FEW_RANGES},
    {Placement::misfit, FEASOR_NODE_MISFIT},
    {Placement::ambiguous, FEASOR_NODE_AMBIGUOUS},
    {Placement::relative, FEASOR_NODE_RELATIVE},
}};

std::int32_t placement_code(Placement placement) {
  return std::ranges::find(placement_codes, placement, [](auto pair) { return pair.first; })
      ->second;
}

std::size_t node_of(const feasor_localize_problem& given, std::int64_t number, const char* field) {
  if (number >= given.base && number - given.base < given.nodes) {
    return static_cast<std::size_t>(number - given.base);
  }
  throw Error(std::string(field) + " holds " + std::to_string(number) + ", but the " +
              std::to_string(given.nodes) + " nodes count from " + std::to_string(given.base));
}

std::vector<Range> ranges_of(const feasor_localize_problem& given) {
  std::vector<Range> ranges(count_of(given.range_count, "range_count"));
  require_array(given.from, ranges.size(), "from");
  require_array(given.to, ranges.size(), "to");
  require_array(given.distances, ranges.size(), "distances");
  for (std::size_t k = 0; k < ranges.size(); ++k) {
    ranges[k] = {node_of(given, given.from[k], "from"), node_of(given, given.to[k], "to"),
                 given.distances[k], given.sigmas != nullptr ? given.sigmas[k] : 0};
  }
  return ranges;
}

std::vector<Anchor> anchors_of(const feasor_localize_problem& given, std::size_t width) {
  std::vector<Anchor> anchors(count_of(given.anchor_count, "anchor_count"));
  require_array(given.anchors, anchors.size(), "anchors");
  require_array(given.anchor_positions, anchors.size(), "anchor_positions");
  for (std::size_t k = 0; k < anchors.size(); ++k) {
    anchors[k].node = node_of(given, given.anchors[k], "anchors");
    std::copy_n(given.anchor_positions + k * width, width, anchors[k].position.begin());
    if (given.anchor_sigmas != nullptr)
      std::copy_n(given.anchor_sigmas + k * width, width, anchors[k].sigma.begin());
  }
  return anchors;
}

std::vector<RangeInterval> intervals_of(const feasor_localize_problem& given) {
  std::vector<RangeInterval> intervals(count_of(given.interval_count, "interval_count"));
  require_array(given.interval_from, intervals.size(), "interval_from");
  require_array(given.interval_to, intervals.size(), "interval_to");
  for (std::size_t k = 0; k < intervals.size(); ++k) {
    const auto entry = [&](const double* array, double fallback) {
      return array != nullptr ? array[k] : fallback;
    };
    intervals[k] = {node_of(given, given.interval_from[k], "interval_from"),
                    node_of(given, given.interval_to[k], "interval_to"),
                    entry(given.interval_lower, 0), entry(given.interval_upper, infinity),
                    entry(given.interval_sigmas, 0)};
  }
  return intervals;
}

// It has no ids.
Network network_of(const feasor_localize_problem& given) {
  const std::size_t width = given.dimension == 0 ? 2 : count_of(given.dimension, "dimension");
  if (width != 2 && width != 3)
    throw Error("dimension is " + std::to_string(width) + ", but must be 2 or 3");
  if (given.base != 0 && given.base != 1) throw Error("base must be 0 or 1");
  return {.dimension = static_cast<int>(width),
          .ranges = ranges_of(given),
          .anchors = anchors_of(given, width),
          .intervals = intervals_of(given)};
}

void solve_localize(const feasor_localize_problem& given, Call& call) {
  call.refuse_team("localize");
  if (given.network != nullptr &&
      (given.range_count != 0 || given.anchor_count != 0 || given.interval_count != 0))
    throw Error("a network has its own ranges, intervals and anchors: leave their counts 0");
  const Network* read = given.network != nullptr
                            ? &object_of<Network>(given.network, "network", "feasor_read_network")
                            : nullptr;
  const Network own = read == nullptr ? network_of(given) : Network();
  LocalizeProblem problem = (read != nullptr ? *read : own).problem();
  if (read == nullptr) problem.nodes = count_of(given.nodes, "nodes");
  if (given.radio_range != 0) problem.radio_range = given.radio_range;
  const auto width = static_cast<std::size_t>(problem.dimension);
  for (std::size_t axis = 0; axis < width; ++axis) {
    problem.bounds[axis] = {vector_of(given.lower, width).value_or(axis, -infinity),
                            vector_of(given.upper, width).value_or(axis, infinity)};
  }
  require_array(call.x, problem.nodes, "x");
  auto options = call.options<LocalizeOptions>(width * problem.nodes);
  if (given.relative_noise != 0) options.noise = RangeNoise::relative;
  if (given.robust != 0) options.robust = true;
  if (call.result.standard_errors != nullptr) options.standard_errors = true;
  const LocalizeResult result = localize(problem, options);
  call.keep_details(result, [&] { return summarize(result, problem, options, read); });
  call.report(result, result.positions, result.residual);
  fill(call.result.residuals, result.residuals);
  fill(call.result.standard_errors, result.standard_errors);
  if (call.result.placements != nullptr)
    std::ranges::transform(result.placements, call.result.placements, placement_code);
}

}  // namespace
}  // namespace feasor::c

int feasor_localize(const feasor_localize_problem* problem, const feasor_options* options,
                    double* x, feasor_result* result) {
  return feasor::c::enter(problem, options, x, result, feasor::c::solve_localize);
}
