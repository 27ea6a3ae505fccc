#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <memory>
#include <utility>

#include <feasor/io.hpp>
#include <feasor/network_files.hpp>

#include "cli/csv.hpp"
#include "cli/network_plot.hpp"
#include "cli/run.hpp"
#include "cli/system.hpp"

namespace feasor::cli {
namespace {

const std::map<std::string, LocalizeMethod> localize_methods{{"auto", LocalizeMethod::automatic},
                                                             {"lpa-i", LocalizeMethod::lpa_i},
                                                             {"lpa-ii", LocalizeMethod::lpa_ii},
                                                             {"lpa-sn", LocalizeMethod::lpa_sn}};

const std::map<Placement, const char*> reasons{
    {Placement::cut_off, "cut off from every anchor, and so without a position"},
    {Placement::too_few_anchors,
     "in a part whose anchors are too few or in line, so it can turn or mirror"},
    {Placement::too_few_ranges, "with too few neighbours to rule out another place"},
    {Placement::misfit, "with ranges that do not fit the position found"},
    {Placement::ambiguous, "not proven free of a mirror image or a hinge"}};

struct LocalizeArguments {
  RunArguments run;
  std::string ranges, anchors, truth, rejected;
  std::optional<double> radio_range;
  std::string noise = "absolute";
  std::string method = "auto";
  std::optional<double> step;
  LocalizeOptions options;
};

// A solved network, and the ways to show it.
struct Report {
  const Network& network;
  const LocalizeResult& result;
  std::span<const double> truth;

  std::size_t width() const { return static_cast<std::size_t>(network.dimension); }
  std::size_t count(Placement placement) const {
    return std::ranges::count(result.placements, placement);
  }
  std::size_t sensors() const { return network.ids.size() - network.anchors.size(); }

  double apart(std::span<const double> first, std::size_t i, std::size_t j) const {
    double squares = 0;
    for (std::size_t a = 0; a < width(); ++a)
      squares += std::pow(first[i * width() + a] - result.positions[j * width() + a], 2);
    return std::sqrt(squares);
  }

  double rmsd() const {
    double squares = 0;
    double known = 0;
    for (std::size_t node = 0; node < network.ids.size(); ++node) {
      const double error = apart(truth, node, node);
      if (result.placements[node] == Placement::anchor || std::isnan(error)) continue;
      squares += error * error;
      ++known;
    }
    return std::sqrt(squares / known);
  }

  std::string positions_as_csv() const {
    std::string csv = fmt::format(
        "id,x,y{},determined,placement,residual{}{}\n", width() == 3 ? ",z" : "",
        result.standard_errors.empty() ? "" : ",standard_error", truth.empty() ? "" : ",error");
    for (std::size_t node = 0; node < network.ids.size(); ++node) {
      csv += csv_text(network.ids[node]);
      for (std::size_t a = 0; a < width(); ++a)
        csv += ',' + csv_number(result.positions[node * width() + a]);
      const Placement placement = result.placements[node];
      csv += fmt::format(",{:d},{},{}", placement <= Placement::determined, to_string(placement),
                         csv_number(result.residuals[node]));
      if (!result.standard_errors.empty()) csv += ',' + csv_number(result.standard_errors[node]);
      if (!truth.empty()) csv += ',' + csv_number(apart(truth, node, node));
      csv += '\n';
    }
    return csv;
  }

  std::string rejected_as_csv() const {
    std::string csv = "i,j,distance,fitted\n";
    for (const std::size_t k : result.rejected) {
      const Range& range = network.ranges[k];
      csv += fmt::format("{},{},{},{}\n", csv_text(network.ids[range.i]),
                         csv_text(network.ids[range.j]), range.distance,
                         apart(result.positions, range.i, range.j));
    }
    return csv;
  }

  void print_json(const Run& run) const {
    Json json = run.json();
    json.number("sensors", sensors())
        .number("anchors", network.anchors.size())
        .number("determined", count(Placement::determined));
    for (const auto& [placement, reason] : reasons)
      json.number(std::string(to_string(placement)).c_str(), count(placement));
    json.number("ranges", network.ranges.size())
        .number("skipped", result.skipped)
        .number("residual", result.residual)
        .number("noise", result.noise);
    if (!truth.empty()) json.number("rmsd", rmsd());
    json.list("rejected");
    for (const std::size_t k : result.rejected) {
      const Range& range = network.ranges[k];
      json.append("rejected", Json()
                                  .text("i", network.ids[range.i])
                                  .text("j", network.ids[range.j])
                                  .number("distance", range.distance));
    }
    json.print();
  }

  void print_summary(const Run& run, bool robust) const {
    print_field("status", to_string(result.status));
    print_field("determined", fmt::format("{} of {} sensors, from {} ranges and {} anchors",
                                          count(Placement::determined), sensors(),
                                          network.ranges.size(), network.anchors.size()));
    const char* heading = "undetermined";
    for (const auto& [placement, reason] : reasons) {
      if (count(placement) > 0)
        print_field(std::exchange(heading, ""), fmt::format("{} {}", count(placement), reason));
    }
    if (result.skipped > 0)
      print_field("skipped",
                  fmt::format("{} ranges, negative or from a node to itself", result.skipped));
    if (robust)
      print_field("rejected", fmt::format("{} of {} ranges (--rejected lists them)",
                                          result.rejected.size(), network.ranges.size()));
    print_field("residual", fmt::format("{:.3g}, root mean square", result.residual));
    if (!truth.empty()) print_field("rmsd", fmt::format("{:.3g} from the truth", rmsd()));
    run.print_effort();
  }
};

int solve(const LocalizeArguments& arguments) {
  if (arguments.step && arguments.method == "auto")
    throw Error("--step applies to the lpa methods alone");
  if (!arguments.rejected.empty() && !arguments.options.robust)
    throw Error("--rejected needs --robust");
  arguments.run.check_outputs({arguments.ranges, arguments.anchors, arguments.truth},
                              {arguments.rejected});
  const Network network = read_network(arguments.ranges, arguments.anchors);
  if (!arguments.run.quiet) print_warnings(network.warnings);
  const auto positions = [&](const std::string& path) {
    return path.empty() ? std::vector<double>() : read_positions(path, network);
  };
  const std::vector<double> truth = positions(arguments.truth);
  const std::vector<double> start = positions(arguments.run.start);
  LocalizeProblem problem = network.problem();
  problem.radio_range = arguments.radio_range;
  LocalizeOptions options = arguments.options;
  options.method = localize_methods.at(arguments.method);
  options.noise = arguments.noise == "relative" ? RangeNoise::relative : RangeNoise::absolute;
  options.step = arguments.step.value_or(options.step);
  if (!start.empty()) options.start = start;
  Inputs inputs(arguments.run.threads);
  inputs.note("ranges", arguments.ranges);
  inputs.note("anchors", arguments.anchors);
  inputs.note("step", "--step");
  inputs.note("radio_range", "--range");
  Run run(arguments.run, inputs, "misfit");
  const LocalizeResult result =
      run.solve(options, [&](const auto& all) { return localize(problem, all); });

  const Report report{network, result, truth};
  if (!arguments.run.output.empty()) write_text(arguments.run.output, report.positions_as_csv());
  if (!arguments.rejected.empty()) write_text(arguments.rejected, report.rejected_as_csv());
  run.write_trace();
  if (!arguments.run.plot.empty())
    write_text(arguments.run.plot, draw_network(arguments.ranges, network, result, truth));
  if (arguments.run.json) {
    report.print_json(run);
  } else if (!arguments.run.quiet) {
    report.print_summary(run, options.robust);
  }
  return run.exit_code();
}

}  // namespace

void define_localize(Command& program) {
  const auto arguments = std::make_shared<LocalizeArguments>();
  Command command = program.subcommand("localize", "Find sensor positions from ranges");
  command
      .option("RANGES", arguments->ranges, "FILE",
              "CSV with i,j,distance[,sigma], or Matrix Market")
      .required()
      .group("Problem")
      .option("--anchors", arguments->anchors, "FILE", "CSV with id,x,y[,z]")
      .required()
      .option("--range", arguments->radio_range, "R", "Unlisted pairs are further apart than R")
      .choice("--noise", arguments->noise, {"absolute", "relative"},
              "How errors grow with the range")
      .flag("--robust", arguments->options.robust, "Reject outliers among the ranges")
      .option("--truth", arguments->truth, "FILE", "True positions, to measure the error")
      .group("Solver")
      .choice("--method", arguments->method, {"auto", "lpa-i", "lpa-ii", "lpa-sn"},
              "The lpa methods are Hu, Li and Yang's")
      .option("--step", arguments->step, "NUMBER", "The step v of the lpa methods (default 100)");
  arguments->run.define(command, "On exact ranges, as a share of the median (default 1e-10)");
  command
      .flag("--standard-errors", arguments->options.standard_errors,
            "Add each node's standard error to the output")
      .output("--rejected", arguments->rejected, "FILE.csv",
              "Write the ranges that --robust rejected");
  command.on_run([arguments] { return solve(*arguments); });
}

}  // namespace feasor::cli
