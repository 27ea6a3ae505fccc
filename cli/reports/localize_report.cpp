#include "cli/reports/localize_report.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <utility>

#include "cli/output/csv.hpp"

namespace feasor::cli {
namespace {

using summary::distance_between;
using summary::point_of;

// An interval stands as its end that is nearer to the fit.
Range rejected_range(const LocalizeReport& report, std::size_t k) {
  const Network& network = report.network;
  if (k < network.ranges.size()) return network.ranges[k];
  const RangeInterval& interval = network.intervals[k - network.ranges.size()];
  const double fitted = distance_between(point_of(network, report.result.positions, interval.i),
                                         point_of(network, report.result.positions, interval.j));
  return {interval.i, interval.j, std::clamp(fitted, interval.lower, interval.upper)};
}

const std::string& time_of(const Network& network, const Range& range) {
  return network.times[network.times[range.i].empty() ? range.j : range.i];
}

using OutputColumn = std::pair<std::string, std::function<std::string(std::size_t node)>>;

// A released column never moves, so later ones go at the end.
std::vector<OutputColumn> output_columns(const LocalizeReport& report) {
  const Network& network = report.network;
  const LocalizeResult& result = report.result;
  std::vector<OutputColumn> columns;
  const auto add_numbers = [&](std::string name, std::function<double(std::size_t)> value) {
    columns.emplace_back(std::move(name), [get = std::move(value)](std::size_t node) {
      return csv_number(get(node));
    });
  };
  columns.emplace_back("id", [&](std::size_t node) { return csv_text(network.ids[node]); });
  for (int a = 0; a < network.dimension; ++a)
    add_numbers({"xyz"[a]},
                [&, a](std::size_t node) { return point_of(network, result.positions, node)[a]; });
  columns.emplace_back("determined", [&](std::size_t node) {
    return result.placements[node] <= Placement::determined ||
                   result.placements[node] == Placement::relative
               ? "1"
               : "0";
  });
  columns.emplace_back("placement", [&](std::size_t node) {
    return std::string(to_string(result.placements[node]));
  });
  add_numbers("residual", [&](std::size_t node) { return result.residuals[node]; });
  if (report.options.standard_errors)
    add_numbers("standard_error", [&](std::size_t node) { return result.standard_errors[node]; });
  if (!report.truth.empty())
    add_numbers("error", [&](std::size_t node) { return error_of(report, node); });
  if (report.options.standard_errors) {
    for (int a = 0; a < network.dimension; ++a)
      add_numbers(fmt::format("sigma_{}", "xyz"[a]),
                  [&, a](std::size_t node) { return result.uncertainties[node].sigma[a]; });
    add_numbers("ellipse_major",
                [&](std::size_t node) { return result.uncertainties[node].major; });
    add_numbers("ellipse_minor",
                [&](std::size_t node) { return result.uncertainties[node].minor; });
    add_numbers("ellipse_angle",
                [&](std::size_t node) { return result.uncertainties[node].angle; });
  }
  if (!result.chi_squares.empty()) {
    add_numbers("chi_square", [&](std::size_t node) { return result.chi_squares[node]; });
    add_numbers("fit_probability",
                [&](std::size_t node) { return result.fit_probabilities[node]; });
  }
  if (!network.times.empty())
    columns.emplace_back("time", [&](std::size_t node) { return csv_text(network.times[node]); });
  if (network.origin) {
    const auto on_earth = [&](std::size_t node) {
      return to_geodetic(network, point_of(network, result.positions, node));
    };
    add_numbers("latitude", [on_earth](std::size_t node) { return on_earth(node).latitude; });
    add_numbers("longitude", [on_earth](std::size_t node) { return on_earth(node).longitude; });
    if (network.dimension == 3)
      add_numbers("ellipsoid_height",
                  [on_earth](std::size_t node) { return on_earth(node).height; });
  }
  if (!result.offsets.empty())
    add_numbers("clock_offset", [&](std::size_t node) { return result.offsets[node]; });
  if (!result.offsets.empty() && report.options.standard_errors)
    add_numbers("sigma_clock_offset", [&](std::size_t node) { return result.offset_errors[node]; });
  return columns;
}

}  // namespace

std::string LocalizeReport::positions_as_csv() const {
  const std::vector<OutputColumn> columns = output_columns(*this);
  std::string csv;
  for (const OutputColumn& column : columns) csv += column.first + ',';
  csv.back() = '\n';
  for (std::size_t node = 0; node < network.ids.size(); ++node) {
    for (const OutputColumn& column : columns) csv.append(column.second(node)) += ',';
    csv.back() = '\n';
  }
  return csv;
}

std::string LocalizeReport::rejected_as_csv() const {
  std::string csv = network.times.empty() ? "i,j,distance,fitted\n" : "i,j,distance,fitted,time\n";
  for (const std::size_t k : result.rejected) {
    const Range range = rejected_range(*this, k);
    const double apart = distance_between(point_of(network, result.positions, range.i),
                                          point_of(network, result.positions, range.j));
    const double offset =
        result.offsets.empty() ? 0 : result.offsets[range.i] + result.offsets[range.j];
    csv +=
        fmt::format("{},{},{},{}", csv_text(network.ids[range.i]), csv_text(network.ids[range.j]),
                    range.distance, result.scale * apart + result.bias + offset);
    csv += network.times.empty() ? "\n" : ',' + csv_text(time_of(network, range)) + '\n';
  }
  return csv;
}

void LocalizeReport::print_json(Run& run) const {
  Json json = run.json();
  json.number("sensors", count_sensors(*this))
      .number("anchors", count_of(*this, Placement::anchor))
      .number("determined", count_determined(*this));
  for (const Placement placement :
       {Placement::cut_off, Placement::too_few_anchors, Placement::too_few_ranges,
        Placement::misfit, Placement::ambiguous})
    json.number(std::string(to_string(placement)).c_str(), count_of(*this, placement));
  json.number("ranges", summary::count_ranges(network));
  if (!truth.empty()) json.number("rmsd", rmsd_of(*this));
  json.list("rejected");
  for (const std::size_t k : result.rejected) {
    const Range range = rejected_range(*this, k);
    Json item;
    item.text("i", network.ids[range.i])
        .text("j", network.ids[range.j])
        .number("distance", range.distance);
    if (!network.times.empty()) item.text("time", time_of(network, range));
    json.append("rejected", item);
  }
  json.number("relative", count_of(*this, Placement::relative))
      .text("unit", network.unit)
      .list("frame")
      .list("short_path")
      .list("anchor_faults");
  for (const std::size_t node : result.frame) json.append("frame", network.ids[node]);
  for (const std::size_t node : result.short_path) json.append("short_path", network.ids[node]);
  for (const AnchorFault& fault : result.anchor_faults) {
    Json item;
    item.text("id", network.ids[fault.node]);
    if (fault.swapped_with) item.text("swapped_with", network.ids[*fault.swapped_with]);
    item.number("residual", fault.residual).list("position");
    for (int a = 0; a < network.dimension; ++a) item.append("position", fault.position[a]);
    json.append("anchor_faults", item);
  }
  if (network.origin)
    json.object("origin", std::move(Json()
                                        .number("latitude", network.origin->latitude)
                                        .number("longitude", network.origin->longitude)));
  json.print();
}

}  // namespace feasor::cli
