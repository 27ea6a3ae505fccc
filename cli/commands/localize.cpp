#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <memory>
#include <utility>

#include <feasor/io.hpp>
#include <feasor/network_files.hpp>

#include "cli/reports/localize_report.hpp"
#include "cli/reports/network_plot.hpp"
#include "cli/run/run.hpp"
#include "cli/run/system.hpp"

namespace feasor::cli {
namespace {

struct LocalizeArguments {
  RunArguments run;
  std::string ranges, anchors, truth, rejected;
  int dimensions = 0;
  bool track = false;
  std::vector<std::string> bounds;
  std::optional<double> radio_range;
  LocalizeOptions options;
};

// An empty end is open.
double bound_of(std::string_view text, double open, const std::string& given) {
  if (text.empty()) return open;
  if (text.starts_with('+')) text.remove_prefix(1);
  double value = 0;
  const auto [end, fault] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (fault != std::errc() || end != text.data() + text.size() || std::isnan(value))
    throw Error(fmt::format("--bounds {}: '{}' is not a number", given, text));
  return value;
}

std::array<AxisBounds, 3> parse_bounds(const std::vector<std::string>& given, int dimension) {
  std::array<AxisBounds, 3> bounds{};
  std::array<bool, 3> seen{};
  for (const std::string& text : given) {
    const auto refuse = [&](std::string_view cause) {
      throw Error(fmt::format("--bounds {}: {}", text, cause));
    };
    const std::size_t letter = text.size() > 2 && text[1] == '='
                                   ? std::string_view("xyzXYZ").find(text[0])
                                   : std::string_view::npos;
    if (letter == std::string_view::npos)
      refuse("the form is AXIS=LOW:HIGH or AXIS=VALUE, such as z=0:3");
    const std::size_t axis = letter % 3;
    if (std::cmp_greater_equal(axis, dimension))
      refuse("the network lies in a plane; give the anchors a z");
    if (std::exchange(seen[axis], true)) refuse("that axis has bounds already");
    const std::string_view values = std::string_view(text).substr(2);
    const std::size_t colon = values.find(':');
    bounds[axis] = {bound_of(values.substr(0, colon), -infinity, text),
                    bound_of(colon == std::string_view::npos ? values : values.substr(colon + 1),
                             infinity, text)};
    if (bounds[axis].lower > bounds[axis].upper) refuse("the lower bound is above the upper");
  }
  return bounds;
}

int solve(const LocalizeArguments& arguments) {
  arguments.run.check_flags();
  if (!arguments.rejected.empty() && !arguments.options.robust)
    throw Error("--rejected needs --robust");
  if (arguments.dimensions != 2 && arguments.dimensions != 3 &&
      (arguments.anchors.empty() || arguments.dimensions != 0))
    throw Error(arguments.dimensions == 0
                    ? "give --anchors, or --dimensions 2 or 3 for the shape alone"
                    : "--dimensions must be 2 or 3");
  if (arguments.track && arguments.anchors.empty())
    throw Error("--track needs --anchors, which tie the epochs together");
  if (arguments.track && arguments.radio_range)
    throw Error("--range cannot go with --track, whose epochs have no ranges between them");
  arguments.run.check_outputs({arguments.ranges, arguments.anchors, arguments.truth},
                              {arguments.rejected});
  const Network network = read_network_files(
      {arguments.ranges, arguments.anchors, arguments.dimensions, arguments.track,
       arguments.options.threads, arguments.options.clock_offsets});
  if (!arguments.run.quiet) print_warnings(network.warnings);
  const auto positions = [&](const std::string& path) {
    return path.empty() ? std::vector<double>() : read_positions(path, network);
  };
  const std::vector<double> truth = positions(arguments.truth);
  const std::vector<double> start = positions(arguments.run.start);
  LocalizeProblem problem = network.problem();
  problem.radio_range = arguments.radio_range;
  problem.bounds = parse_bounds(arguments.bounds, network.dimension);
  LocalizeOptions options = arguments.options;
  if (!arguments.run.plot.empty() && network.ids.size() <= most_ellipses)
    options.standard_errors = true;
  if (!start.empty()) options.start = start;
  Inputs inputs(arguments.options.threads);
  inputs.note("ranges", arguments.ranges);
  inputs.note("anchors", arguments.anchors);
  inputs.note("intervals", arguments.ranges);
  inputs.note("bounds", "--bounds");
  inputs.note("radio_range", "--range");
  Run run(arguments.run, inputs, "misfit");
  const LocalizeResult result =
      run.solve(options, [&](const auto& all) { return localize(problem, all); });

  const LocalizeReport report{{network, arguments.options, result, truth}};
  if (!arguments.run.output.empty()) write_text(arguments.run.output, report.positions_as_csv());
  if (!arguments.rejected.empty()) write_text(arguments.rejected, report.rejected_as_csv());
  run.write_trace();
  if (!arguments.run.plot.empty())
    write_text(arguments.run.plot, draw_network(arguments.ranges, network, result, truth));
  if (arguments.run.json) {
    report.print_json(run);
  } else if (!arguments.run.quiet) {
    run.print(summary::of_localize(summary::Reader::shell, report));
  }
  return run.exit_code();
}

}  // namespace

void define_localize(Command& program) {
  const auto arguments = std::make_shared<LocalizeArguments>();
  Command command = program.subcommand("localize", "Find sensor positions from ranges");
  command
      .option("RANGES", arguments->ranges, "FILE",
              "CSV with i,j,distance[,sigma] or lower,upper; a square matrix; or Matrix Market")
      .required()
      .group("Problem")
      .option("--anchors", arguments->anchors, "FILE",
              "CSV with id,x,y[,z][,sigma], or with latitude and longitude")
      .option("--dimensions", arguments->dimensions, "2|3", "Without anchors: find the shape alone")
      .list("--bounds", arguments->bounds, 1, "AXIS=LOW:HIGH",
            "Where the sensors lie, such as z=0:3, or z=1.2")
      .flag("--track", arguments->track, "Place each sensor anew at each value of the time column")
      .option("--range", arguments->radio_range, "R", "Unlisted pairs are further apart than R")
      .option("--truth", arguments->truth, "FILE", "True positions, to measure the error");
  arguments->run.define(command, fields::options_of(arguments->options));
  command.output("--rejected", arguments->rejected, "FILE.csv",
                 "Write the ranges that --robust rejected");
  command.on_run([arguments] { return solve(*arguments); });
}

}  // namespace feasor::cli
