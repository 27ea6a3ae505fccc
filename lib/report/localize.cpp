#include "lib/report/localize.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

namespace feasor::summary {
namespace {

constexpr std::array<std::pair<Placement, const char*>, 5> reasons_for_doubt{
    {{Placement::cut_off, "cut off from every anchor, and so without a position"},
     {Placement::too_few_anchors,
      "in a part whose anchors are too few or in line, so it can turn or mirror"},
     {Placement::too_few_ranges, "with too few neighbours to rule out another place"},
     {Placement::misfit, "with ranges that do not fit the position found"},
     {Placement::ambiguous, "not proven free of a mirror image, a hinge or play"}}};
constexpr std::size_t most_shown_faults = 3;

std::string describe_frame(const LocalizeOutcome& outcome) {
  constexpr std::array roles{"at the origin", "along +x", "towards +y", "towards +z"};
  const LocalizeResult& result = outcome.result;
  std::string text;
  for (std::size_t k = 0; k < result.frame.size(); ++k) {
    const std::size_t node = result.frame[k];
    if (result.placements[node] == Placement::anchor) continue;
    const bool turned_by_anchors = k > 1 && result.placements[result.frame[1]] == Placement::anchor;
    text += fmt::format("{}{} {}", text.empty() ? "" : ", ", outcome.network.ids[node],
                        turned_by_anchors ? "on the positive side" : roles[k]);
  }
  return text;
}

std::string describe_fault(const Network& network, const AnchorFault& fault) {
  const std::string& name = network.ids[fault.node];
  std::string change = fault.swapped_with ? fmt::format("{} and {} are swapped", name,
                                                        network.ids[*fault.swapped_with])
                                          : fmt::format("{} is at (", name);
  for (int a = 0; a < network.dimension && !fault.swapped_with; ++a) {
    const double digits = std::clamp(1 - std::floor(std::log10(fault.residual)), 0.0, 6.0);
    change += fmt::format("{:.{}f}{}", fault.position[a], static_cast<int>(digits),
                          a + 1 < network.dimension ? ", " : ")");
  }
  return fmt::format("the ranges fit, to {:.2g}, if {}", fault.residual, change);
}

void add_fit(Text& text, const LocalizeOutcome& outcome) {
  const LocalizeResult& result = outcome.result;
  const std::string unit = outcome.network.unit.empty() ? "" : " " + outcome.network.unit;
  text.add("residual", fmt::format("{:.3g}{}, root mean square", result.residual, unit));
  const bool contradicted =
      result.fit_probability < least_fit_probability && !outcome.options.rescale_sigma;
  if (!std::isnan(result.chi_square) && result.degrees_of_freedom > 0) {
    const double factor =
        std::sqrt(result.chi_square / static_cast<double>(result.degrees_of_freedom));
    std::string verdict = contradicted
                              ? fmt::format("the misfits are {:.3g} times the sigmas", factor)
                              : "within the sigmas";
    if (outcome.options.rescale_sigma)
      verdict = fmt::format("the sigmas are scaled by {:.3g}", factor);
    text.add("chi-square", fmt::format("{:.4g} for {}: {}", result.chi_square,
                                       counted(result.degrees_of_freedom, "spare range"), verdict));
  }
  if (outcome.options.estimate_bias)
    text.add("bias", fmt::format("{:.4g}{}, in every range", result.bias, unit));
  if (outcome.options.estimate_scale)
    text.add("scale", fmt::format("{:.7g}, range over distance", result.scale));
  for (std::size_t k = 0; k < std::min(result.anchor_faults.size(), most_shown_faults); ++k)
    text.add(k == 0 ? "anchors" : "or", describe_fault(outcome.network, result.anchor_faults[k]));
  if (!result.anchor_faults.empty()) return;
  if (!outcome.options.robust && (contradicted || count_of(outcome, Placement::misfit) > 0))
    text.add("hint", fmt::format("if some ranges are blocked or wrong, try {}",
                                 text.pick("--robust", "robust=True")));
  const std::size_t misfits = count_of(outcome, Placement::misfit);
  if (contradicted && (misfits == 0 || 4 * misfits > count_sensors(outcome)))
    text.add("hint", fmt::format("if the sigmas are all too small, try {}",
                                 text.pick("--rescale-sigma", "rescale_sigma=True")));
}

}  // namespace

std::size_t count_of(const LocalizeOutcome& outcome, Placement placement) {
  return std::ranges::count(outcome.result.placements, placement);
}
std::size_t count_determined(const LocalizeOutcome& outcome) {
  return count_of(outcome, Placement::determined) + count_of(outcome, Placement::relative);
}
std::size_t count_sensors(const LocalizeOutcome& outcome) {
  return outcome.network.ids.size() - count_of(outcome, Placement::anchor);
}
std::size_t count_ranges(const Network& network) {
  return network.ranges.size() + network.intervals.size();
}

std::span<const double> point_of(const Network& network, std::span<const double> positions,
                                 std::size_t node) {
  return positions.subspan(node * network.dimension, network.dimension);
}

double distance_between(std::span<const double> first, std::span<const double> second) {
  double squares = 0;
  for (std::size_t a = 0; a < first.size(); ++a) squares += std::pow(first[a] - second[a], 2);
  return std::sqrt(squares);
}

double error_of(const LocalizeOutcome& outcome, std::size_t node) {
  return distance_between(point_of(outcome.network, outcome.truth, node),
                          point_of(outcome.network, outcome.result.positions, node));
}

double rmsd_of(const LocalizeOutcome& outcome) {
  double squares = 0;
  double known = 0;
  for (std::size_t node = 0; node < outcome.network.ids.size(); ++node) {
    const double error = error_of(outcome, node);
    if (outcome.result.placements[node] == Placement::anchor || std::isnan(error)) continue;
    squares += error * error;
    ++known;
  }
  return std::sqrt(squares / known);
}

Text of_localize(Reader reader, const LocalizeOutcome& outcome) {
  const auto& [network, options, result, truth] = outcome;
  Text text(reader);
  text.add("status", to_string(result.status));
  if (!result.short_path.empty()) {
    std::string path;
    for (const std::size_t node : result.short_path)
      path += (path.empty() ? "" : ", ") + network.ids[node];
    text.add("proof", fmt::format("{} and {} must be at least {:.6g} apart,",
                                  network.ids[result.short_path.front()],
                                  network.ids[result.short_path.back()], result.short_path_need));
    text.add("",
             fmt::format("but the path {} is at most {:.6g} long", path, result.short_path_length));
  }
  text.add("determined",
           fmt::format("{} of {} {}, from {} ranges and {} anchors", count_determined(outcome),
                       count_sensors(outcome), network.times.empty() ? "sensors" : "positions",
                       count_ranges(network), count_of(outcome, Placement::anchor)));
  if (count_of(outcome, Placement::relative) > 0)
    text.add("", "as a shape: it may be moved or mirrored, as far as the anchors allow");
  if (const std::string frame = describe_frame(outcome); !frame.empty()) text.add("frame", frame);
  const char* heading = "undetermined";
  for (const auto& [placement, reason] : reasons_for_doubt) {
    const bool apart = placement == Placement::cut_off && network.anchors.empty();
    if (count_of(outcome, placement) > 0) {
      text.add(
          std::exchange(heading, ""),
          fmt::format("{} {}", count_of(outcome, placement),
                      apart ? "cut off from the largest part, and so without a position" : reason));
    }
  }
  if (network.dimension == 3 && network.anchors.size() >= 3 &&
      count_of(outcome, Placement::too_few_anchors) > 0)
    text.add("hint", fmt::format("if the anchors share a ceiling, say which side is meant: {}",
                                 text.pick("--bounds z=LOW:HIGH", "bounds={'z': (low, high)}")));
  if (result.skipped > 0)
    text.add("skipped",
             fmt::format("{} ranges, negative, blank or from a node to itself", result.skipped));
  if (options.robust)
    text.add("rejected", fmt::format("{} of {} ranges ({} lists them)", result.rejected.size(),
                                     count_ranges(network), text.pick("--rejected", ".rejected")));
  add_fit(text, outcome);
  if (!truth.empty()) text.add("rmsd", fmt::format("{:.3g} from the truth", rmsd_of(outcome)));
  return text;
}

}  // namespace feasor::summary
