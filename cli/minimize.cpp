#include <fmt/format.h>

#include <algorithm>
#include <memory>

#include <feasor/minimize.hpp>

#include "cli/chart.hpp"
#include "cli/run.hpp"

namespace feasor::cli {
namespace {

struct MinimizeArguments {
  RunArguments run;
  std::string a, b, lower, upper;
  std::string l1 = "0";
  std::string method = "auto";
  double relaxation = 1;
};

int solve(const MinimizeArguments& arguments) {
  arguments.run.check_outputs(
      {arguments.a, arguments.b, arguments.l1, arguments.lower, arguments.upper});
  Inputs inputs(arguments.run.threads);
  MinimizeProblem problem{.a = inputs.matrix("a", arguments.a),
                          .b = inputs.vector("b", arguments.b, "b")};
  const VectorView weights = inputs.vector("weights", arguments.l1, "--l1");
  const VectorView lower = inputs.vector("lower", arguments.lower, "--lower");
  const VectorView upper = inputs.vector("upper", arguments.upper, "--upper");
  problem.penalty = inputs.blaming_sources([&] { return convex::l1(weights, lower, upper); });
  inputs.note("penalty",
              weights.size() ? arguments.l1 : (lower.size() ? arguments.lower : arguments.upper));
  MinimizeOptions options{.start = inputs.vector("start", arguments.run.start, "--start"),
                          .relaxation = arguments.relaxation};
  if (arguments.method == "scalar") options.method = MinimizeMethod::scalar;
  if (arguments.method == "diagonal") options.method = MinimizeMethod::diagonal;
  Run run(arguments.run, inputs, "objective");
  const MinimizeResult result =
      run.solve(options, [&](const auto& all) { return minimize(problem, all); });

  run.write_point(result.x);
  run.write_trace();
  run.write_charts(
      arguments.a,
      {convergence_chart(run.history(), &Progress::merit, "criticality"),
       {.title = "Objective",
        .x_label = "iteration",
        .y_label = "objective",
        .series = {history_series(run.history(), &Progress::objective, "", colour::blue)}}});
  if (arguments.run.json) {
    run.json()
        .number("objective", result.objective)
        .number("criticality", result.criticality)
        .print();
  } else if (!arguments.run.quiet) {
    print_field("status", to_string(result.status));
    print_field("objective", fmt::format("{:.12g}", result.objective));
    print_field("criticality", fmt::format("{:.2g}, relative", result.criticality));
    print_field("x",
                fmt::format("{} of {} entries nonzero",
                            result.x.size() - std::ranges::count(result.x, 0.0), result.x.size()));
    run.print_effort();
  }
  return run.exit_code();
}

}  // namespace

void define_minimize(Command& program) {
  const auto arguments = std::make_shared<MinimizeArguments>();
  Command command = program.subcommand("minimize", "Least squares with bounds and an l1 penalty");
  command.option("A", arguments->a, "FILE", "Minimize |Ax - b|^2/2 + l1*|x|_1")
      .required()
      .option("b", arguments->b, "V", "The right side")
      .required()
      .footer(vector_help)
      .group("Problem")
      .option("--l1", arguments->l1, "V", "The penalty's weight (default 0)")
      .option("--lower", arguments->lower, "V", "Lower bounds on x")
      .option("--upper", arguments->upper, "V", "Upper bounds on x")
      .group("Solver")
      .choice("--method", arguments->method, {"auto", "scalar", "diagonal"},
              "The metric; auto's is Newton-like")
      .option("--relaxation", arguments->relaxation, "NUMBER",
              "The share of each step taken (default 1)");
  arguments->run.define(command, "On the relative criticality (default 1e-6)");
  command.on_run([arguments] { return solve(*arguments); });
}

}  // namespace feasor::cli
