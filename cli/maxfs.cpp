#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <memory>

#include <feasor/maxfs.hpp>

#include "cli/chart.hpp"
#include "cli/run.hpp"
#include "cli/system.hpp"

namespace feasor::cli {
namespace {

struct Arguments {
  SystemArguments system;
  RunArguments run;
  std::vector<std::string> alternatives;
  std::optional<std::size_t> sparsity;
  std::string weights, violations;
  std::string method = "auto";
  std::string loss;
  int starts = 1;
};

MaxfsProblem load_problem(const Arguments& arguments, Inputs& inputs) {
  std::vector<std::string> files = arguments.alternatives;
  files.push_back(arguments.weights);
  auto problem = arguments.system.load(inputs, arguments.run, files, {arguments.violations})
                     .as<MaxfsProblem>();
  problem.sparsity = arguments.sparsity;
  problem.weights = inputs.vector("weights", arguments.weights, "--weights");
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

std::vector<ViolatedRow> worst_first(std::vector<ViolatedRow> rows) {
  std::ranges::stable_sort(rows, std::greater(),
                           [](const ViolatedRow& row) { return std::abs(row.excess); });
  return rows;
}

std::string violations_as_csv(const MaxfsResult& result) {
  std::string csv = "row,excess\n";
  for (const ViolatedRow& row : result.violated) {
    csv += fmt::format("{},{}\n", row.row + 1, row.excess);
  }
  return csv;
}

std::string draw(const Arguments& arguments, const Run& run, const MaxfsResult& result) {
  const Series iterate =
      history_series(run.history(), &Progress::objective, "iterate", colour::grey);
  Series best{"best so far", colour::blue, iterate.points};
  for (std::size_t k = 1; k < best.points.size(); ++k) {
    best.points[k].y = std::min(best.points[k].y, best.points[k - 1].y);
  }
  Series sizes{"", colour::red, {}};
  for (const ViolatedRow& row : worst_first(result.violated)) {
    sizes.points.push_back({static_cast<double>(sizes.points.size() + 1), std::abs(row.excess)});
  }
  return draw_charts(fmt::format("{}: {} of {} rows satisfied", arguments.system.file,
                                 result.satisfied, result.rows),
                     {{.title = "Convergence",
                       .x_label = "iteration",
                       .y_label = arguments.weights.empty() ? "violated rows" : "violated weight",
                       .series = {iterate, best},
                       .marks = stage_marks(run.history())},
                      {.title = "Violations at the answer",
                       .x_label = "violated rows, worst first",
                       .y_label = "violation",
                       .logarithmic = true,
                       .series = {sizes},
                       .when_empty = "no row is violated"}});
}

void print_json(const Run& run, const MaxfsResult& result) {
  Json json = run.json();
  json.number("rows", result.rows)
      .number("satisfied", result.satisfied)
      .number("violated_weight", result.violated_weight)
      .number("lower_bound", result.lower_bound)
      .list("violated");
  for (const ViolatedRow& row : result.violated) {
    json.append("violated", Json().number("row", row.row + 1).number("excess", row.excess));
  }
  json.print();
}

void print_summary(const Arguments& arguments, const Run& run, const MaxfsResult& result) {
  print_field("status", to_string(result.status));
  const double share =
      result.rows == 0 ? 1
                       : static_cast<double>(result.satisfied) / static_cast<double>(result.rows);
  print_field("satisfied", fmt::format("{} of {} rows ({:.1f}%)", result.satisfied, result.rows,
                                       std::floor(1000 * share) / 10));
  if (!arguments.weights.empty()) {
    print_field("dropped", fmt::format("a weight of {:.10g}", result.violated_weight));
  }
  double largest = 0;
  for (const double entry : result.x) largest = std::max(largest, std::abs(entry));
  const auto nonzeros = std::ranges::count_if(result.x, [](double entry) { return entry != 0; });
  print_field("x", fmt::format("{} of {} entries nonzero, the largest {:.4g} in size", nonzeros,
                               result.x.size(), largest));
  run.print_effort();
  constexpr std::size_t listed = 5;
  const std::vector<ViolatedRow> worst = worst_first(result.violated);
  for (std::size_t k = 0; k < std::min(listed, worst.size()); ++k) {
    print_field(
        k == 0 ? "violated" : "",
        fmt::format("row {} is {:.6g} {} bound", worst[k].row + 1, std::abs(worst[k].excess),
                    worst[k].excess > 0 ? "above its upper" : "below its lower"));
  }
  if (worst.size() > listed) {
    print_field("", fmt::format("and {} more (--violations lists all)", worst.size() - listed));
  }
}

int solve(const Arguments& arguments) {
  if (!arguments.loss.empty() && arguments.method != "eas") {
    throw Error("--loss applies to --method eas alone");
  }
  Inputs inputs;
  const MaxfsProblem problem = load_problem(arguments, inputs);
  const MaxfsOptions options{
      .method = arguments.method == "eas" ? MaxfsMethod::eas : MaxfsMethod::automatic,
      .start = inputs.vector("start", arguments.run.start, "--start"),
      .starts = arguments.starts,
      .eas = {.loss = arguments.loss == "rational" ? MaxfsLoss::rational : MaxfsLoss::logarithmic}};
  Run run(arguments.run, inputs, "violated");
  const MaxfsResult result =
      run.solve(options, [&](const auto& all) { return maxfs(problem, all); });

  run.write_point(result.x);
  run.write_trace();
  if (!arguments.violations.empty()) write_text(arguments.violations, violations_as_csv(result));
  if (!arguments.run.plot.empty()) write_text(arguments.run.plot, draw(arguments, run, result));
  if (arguments.run.json) {
    print_json(run, result);
  } else if (!arguments.run.quiet) {
    print_summary(arguments, run, result);
  }
  return exit_answer;
}

}  // namespace

void define_maxfs(Command& program) {
  const auto arguments = std::make_shared<Arguments>();
  Command command = program.subcommand("maxfs", "Satisfy as many rows of a system as possible");
  arguments->system.define(command, SystemArguments::Forms::linear);
  command
      .list("--or", arguments->alternatives, 2, "P q", "Row i also holds if row i of Px <= q does")
      .option("--sparsity", arguments->sparsity, "S", "x has at most S nonzeros")
      .option("--weights", arguments->weights, "V", "The cost of dropping each row (default 1)")
      .group("Solver")
      .choice("--method", arguments->method, {"auto", "eas"}, "eas is Ye and Pong's method")
      .choice("--loss", arguments->loss, {"logarithmic", "rational"}, "The loss of eas")
      .option("--starts", arguments->starts, "N", "Keep the best of N starts (default 1)");
  arguments->run.define(command, "The violation at which a row still holds (default 1e-6)");
  command.option("--violations", arguments->violations, "FILE.csv", "Write the violated rows");
  command.on_run([arguments] { return solve(*arguments); });
}

}  // namespace feasor::cli
