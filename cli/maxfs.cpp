#include <fmt/format.h>

#include <algorithm>
#include <memory>

#include <feasor/maxfs.hpp>

#include "cli/maxfs_report.hpp"
#include "cli/repaired_model.hpp"

namespace feasor::cli {
namespace {

struct MaxfsArguments {
  SystemArguments system;
  RunArguments run;
  std::vector<std::string> alternatives, hard, priorities, explain;
  std::optional<std::size_t> sparsity;
  std::string weights, bound_weights, violations, repaired, repair, loss;
  std::string method = "auto";
  std::optional<int> starts;
};

VectorView load_weights(const MaxfsArguments& arguments, const Labels& rows, Inputs& inputs) {
  const VectorView given = inputs.vector("weights", arguments.weights, "--weights");
  // The library reports a wrong length.
  if ((arguments.hard.empty() && arguments.priorities.empty()) ||
      given.size().value_or(rows.size()) != rows.size())
    return given;
  std::vector<double> weights(rows.size());
  for (std::size_t i = 0; i < weights.size(); ++i) weights[i] = given.value_or(i, 1);
  for (std::size_t k = 0; k + 1 < arguments.priorities.size(); k += 2) {
    const std::optional<double> weight = Inputs::number(arguments.priorities[k + 1], "--weight");
    if (!(weight.value_or(-1) >= 0))
      throw Error("--weight takes a pattern and a number from 0, not '" +
                  arguments.priorities[k + 1] + "'");
    for (const std::size_t row : rows.matching(arguments.priorities[k], "--weight"))
      weights[row] = *weight;
  }
  for (const std::string& pattern : arguments.hard) {
    for (const std::size_t row : rows.matching(pattern, "--hard")) weights[row] = infinity;
  }
  return inputs.keep(std::move(weights));
}

MaxfsProblem load_problem(const MaxfsArguments& arguments, const System& system, const Labels& rows,
                          Inputs& inputs) {
  auto problem = system.as<MaxfsProblem>();
  problem.sparsity = arguments.sparsity;
  problem.weights = load_weights(arguments, rows, inputs);
  problem.bound_weights =
      inputs.vector("bound_weights", arguments.bound_weights, "--bound-weights");
  for (std::size_t k = 0; 2 * k + 1 < arguments.alternatives.size(); ++k) {
    const std::string prefix = fmt::format("alternatives[{}].", k);
    problem.alternatives.push_back(
        {.a = inputs.matrix(prefix + "a", arguments.alternatives[2 * k]),
         .row_upper =
             inputs.vector(prefix + "row_upper", arguments.alternatives[2 * k + 1], "--or")});
  }
  inputs.note("sparsity", "--sparsity");
  inputs.note("starts", "--starts");
  return problem;
}

// Each dropped row among those asked for, against the bounds that were kept. They share one time
// limit.
std::vector<Explanation> explain(MaxfsProblem problem, const MaxfsResult& result,
                                 std::span<const char> wanted, MaxfsOptions options) {
  std::vector<double> lower(result.x.size()), upper(result.x.size());
  for (std::size_t j = 0; j < lower.size(); ++j) {
    lower[j] = problem.lower.value_or(j, -infinity);
    upper[j] = problem.upper.value_or(j, infinity);
  }
  for (const auto& [col, excess] : result.violated_bounds)
    (excess > 0 ? upper : lower)[col] = excess * infinity;
  problem.lower = lower;
  problem.upper = upper;
  std::vector<Explanation> explanations;
  const auto deadline = std::chrono::steady_clock::now() + options.time_limit;
  for (const ViolatedRow& violated : result.violated) {
    if (wanted[violated.row] == 0) continue;
    Explanation& found = explanations.emplace_back(Explanation{violated.row});
    options.time_limit = deadline - std::chrono::steady_clock::now();
    if (options.time_limit > Seconds(0))
      found.conflict = explain_row(problem, result.x, violated.row, options);
    found.out_of_time = !found.conflict && std::chrono::steady_clock::now() >= deadline;
  }
  return explanations;
}

void check_flags(const MaxfsArguments& arguments) {
  if (!arguments.loss.empty() && arguments.method != "eas")
    throw Error("--loss applies to --method eas alone");
  if (!arguments.repair.empty() && arguments.repaired.empty())
    throw Error("--repair needs --repaired");
  if ((arguments.sparsity || !arguments.alternatives.empty()) &&
      (!arguments.explain.empty() || !arguments.repaired.empty())) {
    throw Error("--explain and --repaired need plain rows, without --or and --sparsity");
  }
}

int solve(const MaxfsArguments& arguments) {
  check_flags(arguments);
  Inputs inputs(arguments.run.threads);
  std::vector<std::string> files = arguments.alternatives;
  files.insert(files.end(), {arguments.weights, arguments.bound_weights});
  const System system = arguments.system.load(inputs, arguments.run, files,
                                              {arguments.violations, arguments.repaired});
  const Labels rows(system.model != nullptr ? &system.model->row_names : nullptr, system.a.rows());
  const Labels columns(system.model != nullptr ? &system.model->column_names : nullptr,
                       system.a.cols());
  const MaxfsProblem problem = load_problem(arguments, system, rows, inputs);
  std::vector<char> to_explain(rows.size());
  for (const std::string& pattern : arguments.explain) {
    for (const std::size_t row : rows.matching(pattern, "--explain")) to_explain[row] = 1;
  }
  MaxfsOptions options{
      .method = arguments.method == "eas" ? MaxfsMethod::eas : MaxfsMethod::automatic,
      .start = inputs.vector("start", arguments.run.start, "--start"),
      .starts = arguments.starts,
      .eas = {.loss = arguments.loss == "rational" ? MaxfsLoss::rational : MaxfsLoss::logarithmic}};
  Run run(arguments.run, inputs, "violated");
  const MaxfsResult result =
      run.solve(options, [&](const auto& all) { return maxfs(problem, options = all); });

  const bool answered = result.violated_weight < infinity;
  MaxfsReport report{problem, result, rows, columns};
  run.write_point(result.x);
  run.write_trace();
  if (!arguments.violations.empty()) write_text(arguments.violations, report.as_csv());
  if (!arguments.run.plot.empty())
    write_text(arguments.run.plot, report.as_svg(arguments.system.file, run.history()));
  if (!arguments.repaired.empty() && answered) {
    const RepairedModel repaired =
        repaired_model(system, rows, columns, result, arguments.repair == "relax");
    write_mps(arguments.repaired, repaired.model);
    report.moved_rows = repaired.moved_rows;
    report.moved_bounds = repaired.moved_bounds;
    if (!arguments.run.quiet) report.warn_of_moves(arguments.repaired);
  }
  if (!arguments.explain.empty() && answered && result.status != Status::interrupted) {
    report.explanations = explain(problem, result, to_explain,
                                  {.tolerance = options.tolerance,
                                   .time_limit = options.time_limit,
                                   .threads = options.threads});
  }
  if (arguments.run.json) {
    report.print_json(run);
  } else if (!arguments.run.quiet) {
    report.print_summary(run);
  }
  return answered ? exit_answer : exit_no_answer;
}

}  // namespace

void define_maxfs(Command& program) {
  const auto arguments = std::make_shared<MaxfsArguments>();
  Command command = program.subcommand("maxfs", "Satisfy as many rows of a system as possible");
  arguments->system.define(command, SystemArguments::Forms::linear);
  command
      .list("--or", arguments->alternatives, 2, "P q", "Row i also holds if row i of Px <= q does")
      .option("--sparsity", arguments->sparsity, "S", "x has at most S nonzeros")
      .option("--weights", arguments->weights, "V", "The cost of dropping each row (default 1)")
      .list("--weight", arguments->priorities, 2, "PATTERN W", "That cost, for rows by name")
      .list("--hard", arguments->hard, 1, "PATTERN", "Rows that must stay, as in 'balance*'")
      .option("--bound-weights", arguments->bound_weights, "V",
              "Let bounds on x be dropped too, at this cost")
      .group("Solver")
      .choice("--method", arguments->method, {"auto", "eas"}, "eas is Ye and Pong's method")
      .choice("--loss", arguments->loss, {"logarithmic", "rational"}, "The loss of eas")
      .option("--starts", arguments->starts, "N", "The most starting points to try (default 1)");
  arguments->run.define(command, "The violation at which a row still holds (default 1e-6)");
  command.output("--violations", arguments->violations, "FILE.csv", "Write the dropped rows")
      .list("--explain", arguments->explain, 1, "PATTERN",
            "Show what these dropped rows conflict with")
      .output("--repaired", arguments->repaired, "FILE.mps", "Write a feasible model")
      .choice("--repair", arguments->repair, {"drop", "relax"},
              "Remove each violated bound (the default), or move it");
  command.on_run([arguments] { return solve(*arguments); });
}

}  // namespace feasor::cli
