#include "solvers/localize/model/checks.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "lib/control/checks.hpp"
#include "lib/matrix/entries.hpp"

namespace feasor::detail::localize {
namespace {

void check_anchors(const LocalizeProblem& problem) {
  std::vector<char> seen(problem.nodes);
  for (std::size_t k = 0; k < problem.anchors.size(); ++k) {
    const Anchor& anchor = problem.anchors[k];
    if (anchor.node >= problem.nodes)
      refuse("anchors", k, fmt::format("is node {} of {}", anchor.node, problem.nodes));
    if (seen[anchor.node] != 0) refuse("anchors", k, "repeats a node");
    for (int a = 0; a < problem.dimension; ++a) {
      if (std::abs(anchor.position[a]) >= longest_length)
        refuse("anchors", k, "has a coordinate that is not finite or too large");
      if (!(anchor.sigma[a] >= 0 && anchor.sigma[a] < longest_length))
        refuse("anchors", k, fmt::format("has the sigma {}", anchor.sigma[a]));
    }
    seen[anchor.node] = 1;
  }
}

void check_bounds(const LocalizeProblem& problem) {
  for (int a = 0; a < 3; ++a) {
    const auto [lower, upper] = problem.bounds[a];
    if (!(lower <= upper && lower < longest_length && upper > -longest_length))
      refuse("bounds", a, fmt::format("is from {} to {}, which holds no point", lower, upper));
    if (a >= problem.dimension && (lower > -infinity || upper < infinity))
      refuse("bounds", a, "is for z, but the network lies in a plane");
  }
}

void check_intervals(const LocalizeProblem& problem) {
  for (std::size_t k = 0; k < problem.intervals.size(); ++k) {
    const auto [i, j, lower, upper, sigma] = problem.intervals[k];
    if (std::max(i, j) >= problem.nodes)
      refuse("intervals", k, fmt::format("joins nodes {} and {} of {}", i, j, problem.nodes));
    if (!(lower <= upper && upper >= 0 && lower < longest_length))
      refuse("intervals", k,
             fmt::format("is from {} to {}, which holds no distance", lower, upper));
  }
}

void check_method(const LocalizeProblem& problem, const LocalizeOptions& options) {
  const auto needs_automatic = [&](bool asked, const char* field, const char* subject) {
    if (asked && options.method != LocalizeMethod::automatic)
      throw Error(fmt::format("{} the automatic method", subject), {{field}});
  };
  const auto is_plain = [&](const Anchor& anchor) { return is_fixed(anchor, problem.dimension); };
  const auto limits = [](AxisBounds b) { return b.lower > -infinity || b.upper < infinity; };
  needs_automatic(options.robust, "robust", "robust needs");
  needs_automatic(options.estimate_bias, "estimate_bias", "estimate_bias needs");
  needs_automatic(options.estimate_scale, "estimate_scale", "estimate_scale needs");
  needs_automatic(std::ranges::any_of(problem.bounds, limits), "bounds", "bounds need");
  needs_automatic(!std::ranges::all_of(problem.anchors, is_plain), "anchors",
                  "anchors with a sigma or without a coordinate need");
  needs_automatic(options.clock_offsets, "clock_offsets", "clock_offsets needs");
  if (options.clock_offsets &&
      (options.estimate_bias || options.estimate_scale || options.noise != RangeNoise::absolute ||
       problem.radio_range || !problem.intervals.empty() || problem.anchors.empty() ||
       !std::ranges::all_of(problem.anchors, is_plain)))
    throw Error(
        "clock_offsets needs fixed anchors, and takes no intervals, radio range, relative noise, "
        "bias or scale",
        {{"clock_offsets"}});
  if (options.estimate_scale && problem.anchors.size() < 2)
    throw Error("estimate_scale needs two anchors or more to give the true size",
                {{"estimate_scale"}});
}

}  // namespace

void refuse(const char* field, std::size_t index, std::string_view cause) {
  throw Error(fmt::format("{}[{}] {}", field, index, cause), {{field, index}});
}

bool is_complete(const Anchor& anchor, int dimension) {
  return std::ranges::none_of(std::span(anchor.position).first(dimension),
                              [](double value) { return std::isnan(value); });
}

bool is_fixed(const Anchor& anchor, int dimension) {
  return is_complete(anchor, dimension) &&
         std::ranges::max(std::span(anchor.sigma).first(dimension)) == 0;
}

void check_problem(const LocalizeProblem& problem, const LocalizeOptions& options) {
  require_positive("tolerance", options.tolerance);
  require_positive("step", options.step);
  require(problem.dimension == 2 || problem.dimension == 3, "dimension", problem.dimension,
          "2 or 3");
  require(problem.nodes <= max_dimension / 4, "nodes", static_cast<double>(problem.nodes),
          "below 2^29");
  if (problem.radio_range) require_positive("radio_range", *problem.radio_range);
  check_anchors(problem);
  check_bounds(problem);
  check_intervals(problem);
  check_method(problem, options);
}

}  // namespace feasor::detail::localize
