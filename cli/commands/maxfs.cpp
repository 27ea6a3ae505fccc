#include <fmt/format.h>

#include <algorithm>
#include <memory>
#include <utility>

#include <feasor/repair.hpp>

#include "cli/reports/maxfs_report.hpp"
#include "cli/reports/page_report.hpp"
#include "lib/report/page.hpp"

namespace feasor::cli {
namespace {

using summary::Explanation;
using summary::Labels;

struct MaxfsArguments {
  SystemArguments system;
  RunArguments run;
  MaxfsOptions options;
  DiagnosisArguments diagnosis;
  std::vector<std::string> alternatives, hard, priorities, bound_priorities, explain;
  std::optional<std::size_t> sparsity;
  std::string weights, bound_weights, violations, repaired, repair;
};

// `pairs` holds a pattern and a weight in turn.
void weigh_by_name(std::span<const std::string> pairs, const std::string& flag,
                   const Labels& labels, const char* kind, std::vector<double>& weights) {
  for (std::size_t k = 0; k + 1 < pairs.size(); k += 2) {
    const double weight = Inputs::number(pairs[k + 1], flag).value_or(-1);
    if (!(weight >= 0))
      throw Error(flag + " takes a pattern and a number from 0, not '" + pairs[k + 1] + "'");
    for (const std::size_t index : labels.matching(pairs[k], flag, kind)) weights[index] = weight;
  }
}

VectorView load_bound_weights(const MaxfsArguments& arguments, const Labels& columns,
                              Inputs& inputs) {
  const VectorView given =
      inputs.vector("bound_weights", arguments.bound_weights, "--bound-weights");
  if (arguments.bound_priorities.empty() || given.size().value_or(columns.size()) != columns.size())
    return given;
  std::vector<double> weights = summary::entries_or(given, columns.size(), infinity);
  weigh_by_name(arguments.bound_priorities, "--bound-weight", columns, "column", weights);
  return inputs.keep(std::move(weights));
}

VectorView load_weights(const MaxfsArguments& arguments, const System& system, Inputs& inputs) {
  const Labels& rows = system.rows;
  const VectorView given = inputs.own_entries("weights", arguments.weights, "--weights");
  // The library reports a wrong length.
  const std::size_t length = given.size().value_or(rows.size());
  if ((arguments.hard.empty() && arguments.priorities.empty()) ||
      (length != rows.size() && length != system.a.rows()))
    return given;
  std::vector<double> weights = summary::entries_or(given, length, 1);
  weights.resize(rows.size(), 1);
  weigh_by_name(arguments.priorities, "--weight", rows, "row", weights);
  for (const std::string& pattern : arguments.hard) {
    for (const std::size_t row : rows.matching(pattern, "--hard")) weights[row] = infinity;
  }
  return inputs.keep(std::move(weights));
}

MaxfsProblem load_problem(const MaxfsArguments& arguments, const System& system, Inputs& inputs) {
  auto problem = system.with_all_rows<MaxfsProblem>(arguments.diagnosis.groups);
  problem.sparsity = arguments.sparsity;
  problem.weights = load_weights(arguments, system, inputs);
  problem.allow_crossed_bounds = system.has_own_bounds;
  problem.bound_weights = load_bound_weights(arguments, system.columns, inputs);
  for (std::size_t k = 0; 2 * k + 1 < arguments.alternatives.size(); ++k) {
    const std::string prefix = fmt::format("alternatives[{}].", k);
    problem.alternatives.push_back(
        {.a = inputs.own_rows(prefix + "a", arguments.alternatives[2 * k]),
         .row_upper =
             inputs.own_entries(prefix + "row_upper", arguments.alternatives[2 * k + 1], "--or")});
  }
  inputs.note("sparsity", "--sparsity");
  return problem;
}

// The rows, and after them the columns, whose names match a pattern of --explain.
std::vector<char> to_explain(const MaxfsArguments& arguments, const System& system,
                             bool may_drop_bounds) {
  const Labels& rows = system.rows;
  const Labels& columns = system.columns;
  std::vector<char> wanted(rows.size() + columns.size());
  for (const std::string& pattern : arguments.explain) {
    const std::vector<std::size_t> of_bounds =
        may_drop_bounds ? columns.find(pattern) : std::vector<std::size_t>();
    for (const std::size_t col : of_bounds) wanted[rows.size() + col] = 1;
    for (const std::size_t row :
         of_bounds.empty() ? rows.matching(pattern, "--explain") : rows.find(pattern))
      wanted[row] = 1;
  }
  return wanted;
}

// Each dropped row and bound among those asked for. They share one time limit.
std::vector<Explanation> explain(const MaxfsProblem& problem, const MaxfsResult& result,
                                 std::span<const char> wanted, MaxfsOptions options) {
  std::vector<Explanation> explanations;
  for (const auto& [row, excess] : result.violated) {
    if (wanted[row] != 0) explanations.push_back({row});
  }
  for (const auto& [col, excess] : result.violated_bounds) {
    if (wanted[result.rows + col] != 0) explanations.push_back({.index = col, .is_bound = true});
  }
  const auto deadline = std::chrono::steady_clock::now() + options.time_limit;
  for (Explanation& found : explanations) {
    options.time_limit = deadline - std::chrono::steady_clock::now();
    if (options.time_limit > Seconds(0)) {
      found.conflict =
          (found.is_bound ? explain_bound : explain_row)(problem, result.x, found.index, options);
    }
    found.out_of_time = !found.conflict && std::chrono::steady_clock::now() >= deadline;
  }
  return explanations;
}

// One who asks for the least violation wants to see the bounds moved by just that.
void write_repaired(const MaxfsArguments& arguments, const System& system, MaxfsReport& report) {
  const bool relax =
      arguments.repair.empty() ? report.goal != MaxfsGoal::count : arguments.repair == "relax";
  RepairedModel repaired =
      repair_model(system.as_model(), report.result, relax ? Repair::relax : Repair::drop);
  if (system.model == nullptr) repaired.model.name = "repaired";
  const std::vector<std::string> warnings = write_model(arguments.repaired, repaired.model);
  report.moved_rows = std::move(repaired.moved_rows);
  report.moved_bounds = std::move(repaired.moved_bounds);
  if (arguments.run.quiet) return;
  print_warnings(warnings);
  report.warn_of_moves(arguments.repaired);
}

bool has_plain_rows(const MaxfsArguments& arguments) {
  return !arguments.sparsity && arguments.alternatives.empty();
}

// Unless others were asked for, it shows the conflicts of the first few dropped rows, and a few
// ways out.
void write_page(const MaxfsArguments& arguments, const MaxfsProblem& problem,
                const MaxfsReport& report) {
  constexpr std::size_t most_explained = 3;
  const MaxfsOptions& options = arguments.options;
  MaxfsResult result = report.result;
  summary::MaxfsOutcome outcome{
      report.system,      result, report.goal, report.weighted, report.has_sought_suspects,
      report.explanations};
  const Seconds time = time_for_extras(options.time_limit, result.seconds);
  const bool adds = has_plain_rows(arguments) && result.violated_weight < infinity &&
                    result.status != Status::interrupted && !outcome.dropped().empty();
  if (adds && arguments.explain.empty()) {
    std::vector<char> wanted(result.rows + result.x.size());
    std::vector<summary::Miss> dropped = outcome.dropped();
    dropped.resize(std::min(dropped.size(), most_explained));
    for (const summary::Miss& miss : dropped)
      wanted[(miss.is_bound ? result.rows : 0) + miss.index] = 1;
    outcome.explanations =
        explain(problem, result, wanted,
                {.tolerance = options.tolerance, .time_limit = time, .threads = options.threads});
  }
  if (adds && options.ways_out == 0 && options.minimize == MaxfsGoal::count)
    result.ways_out = ways_for_page(problem, result.x, options.tolerance, time, options.threads);
  write_text(
      arguments.diagnosis.report,
      summary::page_of(summary::Reader::shell,
                       std::filesystem::path(arguments.system.file).filename().string(), outcome));
}

void check_flags(const MaxfsArguments& arguments) {
  arguments.run.check_flags();
  if (!arguments.repair.empty() && arguments.repaired.empty())
    throw Error("--repair needs --repaired");
  if (!has_plain_rows(arguments) && (!arguments.explain.empty() || !arguments.repaired.empty())) {
    throw Error("--explain and --repaired need plain rows, without --or and --sparsity");
  }
}

// What the first-order stages cannot give.
void leave_exact_work_to_first_rank(const MaxfsArguments& arguments) {
  for (const auto& [flag, given] :
       {std::pair("--integer", arguments.system.integer),
        std::pair("--hard", !arguments.hard.empty()),
        std::pair("--weight", !arguments.priorities.empty()),
        std::pair("--bound-weight", !arguments.bound_priorities.empty()),
        std::pair("--group", !arguments.diagnosis.groups.empty()),
        std::pair("--report", !arguments.diagnosis.report.empty()),
        std::pair("--suspects", arguments.options.suspects),
        std::pair("--alternatives", arguments.options.ways_out != 0),
        std::pair("--explain", !arguments.explain.empty()),
        std::pair("--repaired", !arguments.repaired.empty()),
        std::pair("--minimize", arguments.options.minimize != MaxfsGoal::count),
        std::pair("--bound-weights", !arguments.bound_weights.empty())}) {
    if (given) solve_on_first_rank(flag, arguments.run.quiet);
  }
}

// Replaces each rank's list of its own violated rows by that of all.
void gather_violated(const Inputs& inputs, std::size_t own_rows, MaxfsResult& result) {
  std::vector<double> own(own_rows);
  for (const auto& [row, excess] : std::exchange(result.violated, {})) own[row] = excess;
  const std::vector<double> all = inputs.gather(own);
  for (std::size_t row = 0; row < all.size(); ++row) {
    if (all[row] != 0) result.violated.push_back({row, all[row]});
  }
}

int solve(const MaxfsArguments& arguments) {
  check_flags(arguments);
  leave_exact_work_to_first_rank(arguments);
  Inputs inputs(arguments.options.threads);
  std::vector<std::string> files = arguments.alternatives;
  files.insert(files.end(), {arguments.weights, arguments.bound_weights});
  const std::string& page = arguments.diagnosis.report;
  System system = arguments.system.load(inputs, arguments.run, files,
                                        {arguments.violations, arguments.repaired, page});
  if (!arguments.repaired.empty()) system.require_writable("--repaired");
  const MaxfsProblem problem = load_problem(arguments, system, inputs);
  const std::vector<char> wanted =
      to_explain(arguments, system, problem.bound_weights.has_value() || !problem.groups.empty());
  MaxfsOptions options = arguments.options;
  options.suspects = options.suspects || (!page.empty() && has_plain_rows(arguments));
  options.start = inputs.vector("start", arguments.run.start, "--start");
  Run run(arguments.run, inputs, "violated");
  MaxfsResult result = run.solve(options, [&](const auto& all) {
    return ranks() != nullptr ? distributed::maxfs(*ranks(), problem, all) : maxfs(problem, all);
  });
  if (ranks() != nullptr) gather_violated(inputs, system.a.rows(), result);
  Run::dismiss_other_ranks();
  system.relaxed.set_aside = result.set_aside;

  const bool answered = result.violated_weight < infinity;
  MaxfsReport report{summary::outcome_of(system, result, problem, options)};
  run.write_point(result.x);
  run.write_trace();
  if (!arguments.violations.empty()) write_text(arguments.violations, report.as_csv());
  if (!arguments.run.plot.empty())
    write_text(arguments.run.plot, report.as_svg(arguments.system.file, run.history()));
  if (!arguments.repaired.empty() && answered) write_repaired(arguments, system, report);
  if (!arguments.explain.empty() && answered && result.status != Status::interrupted) {
    report.explanations = explain(problem, result, wanted,
                                  {.tolerance = options.tolerance,
                                   .time_limit = options.time_limit,
                                   .threads = options.threads});
  }
  if (!page.empty()) write_page(arguments, problem, report);
  if (arguments.run.json) {
    report.print_json(run, system);
  } else if (!arguments.run.quiet) {
    run.print(summary::of_maxfs(summary::Reader::shell, report));
  }
  return answered ? exit_answer : exit_no_answer;
}

}  // namespace

void define_maxfs(Command& program) {
  const auto arguments = std::make_shared<MaxfsArguments>();
  Command command = program.subcommand("maxfs", "Satisfy as many rows of a system as possible");
  arguments->system.define(command, SystemArguments::Purpose::diagnosis);
  arguments->system.define_integer(command);
  command
      .list("--or", arguments->alternatives, 2, "P q", "Row i also holds if row i of Px <= q does")
      .option("--sparsity", arguments->sparsity, "S", "x has at most S nonzeros")
      .option("--weights", arguments->weights, "V", "The cost of dropping each row (default 1)")
      .list("--weight", arguments->priorities, 2, "PATTERN W", "That cost, for rows by name")
      .list("--hard", arguments->hard, 1, "PATTERN", "Rows that must stay, as in 'balance*'")
      .option("--bound-weights", arguments->bound_weights, "V",
              "Let bounds on x be dropped too, at this cost")
      .list("--bound-weight", arguments->bound_priorities, 2, "PATTERN W",
            "That cost, for columns by name");
  arguments->diagnosis.define_groups(command);
  arguments->run.define(command, fields::options_of(arguments->options));
  command.output("--violations", arguments->violations, "FILE.csv", "Write the dropped rows")
      .list("--explain", arguments->explain, 1, "PATTERN",
            "Show what these dropped rows or bounds conflict with")
      .output("--repaired", arguments->repaired, "FILE",
              "Write a feasible model, FILE.mps or FILE.lp")
      .choice("--repair", arguments->repair, {"drop", "relax"},
              "Remove each violated bound (the default for count), or move it");
  arguments->diagnosis.define_report(command);
  command.on_run([arguments] { return solve(*arguments); });
}

}  // namespace feasor::cli
