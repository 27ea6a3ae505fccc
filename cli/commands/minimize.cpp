#include <algorithm>
#include <cmath>
#include <memory>

#include <feasor/minimize.hpp>

#include "cli/output/chart.hpp"
#include "cli/run/run.hpp"
#include "lib/report/points.hpp"

namespace feasor::cli {
namespace {

struct MinimizeArguments {
  RunArguments run;
  MinimizeOptions options;
  std::string a, b, lower, upper, constraints, row_lower, row_upper, multipliers;
  std::optional<double> sum;
  std::string l1 = "0";
};

void add_constraints(const MinimizeArguments& arguments, Inputs& inputs, MinimizeProblem& problem) {
  const bool has_bounds = !arguments.row_lower.empty() || !arguments.row_upper.empty();
  if (arguments.constraints.empty() == has_bounds)
    throw Error("--constraints goes together with --row-lower or --row-upper");
  if (arguments.sum && has_bounds) throw Error("give --sum as a row of ones in --constraints");
  if (arguments.sum) {
    if (!std::isfinite(*arguments.sum)) throw Error("--sum must be finite");
    const std::size_t size = problem.a.cols();
    problem.constraints = Matrix::from_columns(1, size, std::vector(size, 1.0));
    problem.row_lower = problem.row_upper = *arguments.sum;
  } else if (has_bounds) {
    problem.constraints = inputs.matrix("constraints", arguments.constraints);
    problem.row_lower = inputs.vector("row_lower", arguments.row_lower, "--row-lower");
    problem.row_upper = inputs.vector("row_upper", arguments.row_upper, "--row-upper");
  }
}

int solve(const MinimizeArguments& arguments) {
  if (arguments.sum || !arguments.constraints.empty())
    solve_on_first_rank("a linear constraint", arguments.run.quiet);
  arguments.run.check_outputs(
      {arguments.a, arguments.b, arguments.l1, arguments.lower, arguments.upper,
       arguments.constraints, arguments.row_lower, arguments.row_upper},
      {arguments.multipliers});
  Inputs inputs(arguments.options.threads);
  MinimizeProblem problem{.a = inputs.own_rows("a", arguments.a),
                          .b = inputs.own_entries("b", arguments.b, "b")};
  const VectorView weights = inputs.vector("weights", arguments.l1, "--l1");
  const VectorView lower = inputs.vector("lower", arguments.lower, "--lower");
  const VectorView upper = inputs.vector("upper", arguments.upper, "--upper");
  problem.penalty = inputs.blaming_sources([&] { return convex::l1(weights, lower, upper); });
  inputs.note("penalty",
              weights.size() ? arguments.l1 : (lower.size() ? arguments.lower : arguments.upper));
  add_constraints(arguments, inputs, problem);
  MinimizeOptions options = arguments.options;
  options.start = inputs.vector("start", arguments.run.start, "--start");
  Run run(arguments.run, inputs, "objective");
  const MinimizeResult result = run.solve(options, [&](const auto& all) {
    return ranks() != nullptr ? distributed::minimize(*ranks(), problem, all)
                              : minimize(problem, all);
  });
  Run::dismiss_other_ranks();

  run.write_point(result.x);
  if (!arguments.multipliers.empty()) write_vector(arguments.multipliers, result.multipliers);
  run.write_trace();
  run.write_charts(
      arguments.a,
      {convergence_chart(run.history(), &Progress::merit, "criticality"),
       {.title = "Objective",
        .x_label = "iteration",
        .y_label = "objective",
        .series = {history_series(run.history(), &Progress::objective, "", colour::blue)}}});
  if (arguments.run.json) {
    run.json().print();
  } else if (!arguments.run.quiet) {
    run.print(summary::of_minimize(summary::Reader::shell, result));
  }
  return run.exit_code();
}

}  // namespace

void define_minimize(Command& program) {
  const auto arguments = std::make_shared<MinimizeArguments>();
  Command command =
      program.subcommand("minimize", "Least squares with constraints and an l1 penalty");
  command.option("A", arguments->a, "FILE", "Minimize |Ax - b|^2/2 + l1*|x|_1")
      .required()
      .option("b", arguments->b, "V", "The right side")
      .required()
      .footer(vector_help)
      .group("Problem")
      .option("--l1", arguments->l1, "V", "The penalty's weight (default 0)")
      .option("--lower", arguments->lower, "V", "Lower bounds on x")
      .option("--upper", arguments->upper, "V", "Upper bounds on x")
      .option("--sum", arguments->sum, "NUMBER", "The entries of x add up to this")
      .option("--constraints", arguments->constraints, "FILE", "A matrix C, with bounds on Cx")
      .option("--row-lower", arguments->row_lower, "V", "Lower bounds on Cx")
      .option("--row-upper", arguments->row_upper, "V", "Upper bounds on Cx");
  arguments->run.define(command, fields::options_of(arguments->options));
  command.output("--multipliers", arguments->multipliers, "FILE",
                 "Write those of the constraints, or the certificate");
  command.on_run([arguments] { return solve(*arguments); });
}

}  // namespace feasor::cli
