#include <memory>

#include <feasor/project.hpp>

#include "cli/output/chart.hpp"
#include "cli/run/run.hpp"
#include "cli/run/system.hpp"
#include "lib/report/points.hpp"

namespace feasor::cli {
namespace {

struct ProjectArguments {
  SystemArguments system;
  RunArguments run;
  ProjectOptions options;
  std::string point, weights, multipliers, start_multipliers;
};

std::vector<Chart> charts(std::span<const Progress> history) {
  Chart errors = convergence_chart(history, &Progress::merit, "relative error");
  errors.series[0].name = "duality gap";
  errors.series.push_back(history_series(history, &Progress::violation, "violation", colour::red));
  return {errors,
          {.title = "Distance from the point",
           .x_label = "iteration",
           .y_label = "distance",
           .series = {history_series(history, &Progress::objective, "", colour::blue)}}};
}

int solve(const ProjectArguments& arguments) {
  ProjectOptions options = arguments.options;
  if (options.method == ProjectMethod::dykstra) solve_on_first_rank("dykstra", arguments.run.quiet);
  if (options.method == ProjectMethod::interior_point)
    solve_on_first_rank("interior-point", arguments.run.quiet);
  if (!arguments.start_multipliers.empty())
    solve_on_first_rank("--start-multipliers", arguments.run.quiet);
  if (options.distance == ProjectDistance::entropy)
    solve_on_first_rank("the entropy", arguments.run.quiet);
  if (arguments.system.integer) solve_on_first_rank("--integer", arguments.run.quiet);
  if (arguments.system.integer && !(arguments.multipliers + arguments.start_multipliers).empty())
    throw Error("there are no multipliers with --integer");
  // A warm start may be replaced by its successor, and by nothing else.
  arguments.run.check_outputs({arguments.start_multipliers});
  Inputs inputs(arguments.options.threads);
  const System system = arguments.system.load(
      inputs, arguments.run, {arguments.point, arguments.weights}, {arguments.multipliers});
  if (!system.json.inequalities.empty()) {
    throw Error(
        arguments.system.file +
        ": inequalities: project takes convex sets alone; feasible takes quadratic inequalities");
  }
  auto problem = system.as<ProjectProblem>();
  problem.constraints = system.json.constraints;
  problem.integer = system.integer;
  problem.logic = system.logic;
  problem.point = arguments.point.empty() ? system.json.point
                                          : inputs.vector("point", arguments.point, "--point");
  problem.weights = arguments.weights.empty()
                        ? system.json.weights
                        : inputs.vector("weights", arguments.weights, "--weights");
  problem.variables = problem.point.size() ? std::nullopt : system.json.point.size();
  options.start = inputs.vector("start", arguments.run.start, "--start");
  options.start_multipliers =
      inputs.vector("start_multipliers", arguments.start_multipliers, "--start-multipliers");
  Run run(arguments.run, inputs, "distance");
  const ProjectResult result = run.solve(options, [&](const auto& all) {
    return ranks() != nullptr ? distributed::project(*ranks(), problem, all)
                              : project(problem, all);
  });
  const std::vector<double> multipliers =
      arguments.multipliers.empty() ? std::vector<double>() : inputs.gather(result.multipliers);
  Run::dismiss_other_ranks();

  run.write_point(result.x);
  run.write_trace();
  if (!arguments.multipliers.empty()) write_vector(arguments.multipliers, multipliers);
  run.write_charts(arguments.system.file, charts(run.history()));
  if (arguments.run.json) {
    run.json().print();
  } else if (!arguments.run.quiet) {
    run.print(summary::of_project(summary::Reader::shell, result));
  }
  // As for maxfs, a valid plan is an answer even if it is not proven to be the nearest.
  const bool has_plan = arguments.system.integer && result.status != Status::interrupted &&
                        result.max_violation <= options.tolerance &&
                        result.status != Status::infeasible;
  return has_plan ? exit_answer : run.exit_code();
}

}  // namespace

void define_project(Command& program) {
  const auto arguments = std::make_shared<ProjectArguments>();
  Command command =
      program.subcommand("project", "Find the nearest point that satisfies convex constraints");
  arguments->system.define(command, SystemArguments::Purpose::point);
  arguments->system.define_integer(command);
  command
      .option("--point", arguments->point, "V", "The point to project (default: the file's, or 0)")
      .option("--weights", arguments->weights, "V",
              "Of the squared moves, or with --integer of the moves")
      .group("Solver")
      .option("--start-multipliers", arguments->start_multipliers, "FILE",
              "A warm start, from --multipliers");
  arguments->run.define(command, fields::options_of(arguments->options));
  command.output("--multipliers", arguments->multipliers, "FILE",
                 "Write the multipliers, or the certificate");
  command.on_run([arguments] { return solve(*arguments); });
}

}  // namespace feasor::cli
