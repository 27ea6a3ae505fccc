#include <memory>

#include "cli/reports/conflict_report.hpp"
#include "cli/reports/page_report.hpp"
#include "lib/report/conflict.hpp"
#include "lib/report/page.hpp"

namespace feasor::cli {
namespace {

struct ConflictArguments {
  SystemArguments system;
  RunArguments run;
  ConflictOptions options;
  DiagnosisArguments diagnosis;
  std::vector<std::string> hard;
};

// A conflict is for reading, so it is an LP file unless the name asks for MPS.
std::vector<std::string> write_conflicts(const std::filesystem::path& path,
                                         const LinearModel& model,
                                         std::span<const Conflict> conflicts) {
  const auto extension = (path.extension() == ".gz" ? path.stem() : path).extension();
  const LinearModel part = conflict_model(model, conflicts);
  return extension == ".mps" || extension == ".MPS" ? write_model(path, part)
                                                    : write_lp(path, part);
}

void print_conflicts_json(Run& run, const System& system, const ConflictResult& result) {
  Json json = run.json();
  json.number("rows", system.rows.size()).list("conflicts");
  for (const Conflict& conflict : result.conflicts)
    json.append("conflicts", conflict_json(system, conflict));
  add_suspects(json, system, result.suspects);
  system.describe_relaxations(json);
  json.print();
}

void write_page(const ConflictArguments& arguments, const System& system,
                const ConflictProblem& problem, const ConflictOptions& options,
                const ConflictResult& result) {
  std::vector<WayOut> ways;
  if (result.status == Status::infeasible) {
    auto dropping = system.with_all_rows<MaxfsProblem>(problem.groups);
    std::vector<double> weights;
    for (const bool is_hard : problem.hard) weights.push_back(is_hard ? infinity : 1);
    dropping.weights = weights;
    dropping.allow_crossed_bounds = true;
    ways = ways_for_page(dropping, result.x, options.tolerance,
                         time_for_extras(options.time_limit, result.seconds), options.threads);
  }
  write_text(arguments.diagnosis.report,
             summary::page_of(summary::Reader::shell,
                              std::filesystem::path(arguments.system.file).filename().string(),
                              system, result, options, ways));
}

int solve(const ConflictArguments& arguments) {
  Inputs inputs(arguments.options.threads);
  const std::string& page = arguments.diagnosis.report;
  System system = arguments.system.load(inputs, arguments.run, {arguments.run.start}, {page});
  if (!arguments.run.output.empty()) system.require_writable("--output");
  auto problem = system.with_all_rows<ConflictProblem>(arguments.diagnosis.groups);
  problem.hard.resize(system.rows.size());
  for (const std::string& pattern : arguments.hard) {
    for (const std::size_t row : system.rows.matching(pattern, "--hard")) problem.hard[row] = true;
  }
  ConflictOptions options = arguments.options;
  options.suspects = options.suspects || !page.empty();
  options.start = inputs.vector("start", arguments.run.start, "--start");
  Run run(arguments.run, inputs, "conflict_rows");
  const ConflictResult result =
      run.solve(options, [&](const auto& all) { return conflict(problem, all); });
  system.relaxed.set_aside = result.set_aside;

  if (!page.empty()) write_page(arguments, system, problem, options, result);
  if (!arguments.run.output.empty() && !result.conflicts.empty()) {
    const auto warnings =
        write_conflicts(arguments.run.output, system.as_model(), result.conflicts);
    if (!arguments.run.quiet) print_warnings(warnings);
  }
  run.write_trace();
  run.write_charts(arguments.system.file,
                   {convergence_chart(run.history(), &Progress::violation, "largest violation")});
  if (arguments.run.json) {
    print_conflicts_json(run, system, result);
  } else if (!arguments.run.quiet) {
    run.print(summary::of_conflicts(summary::Reader::shell, system, result, options));
  }
  return result.conflicts.empty() ? exit_no_answer : exit_answer;
}

}  // namespace

void define_conflict(Command& program) {
  const auto arguments = std::make_shared<ConflictArguments>();
  Command command = program.subcommand("conflict", "Show a few rows that cannot hold together");
  arguments->system.define(command, SystemArguments::Purpose::diagnosis);
  arguments->system.define_integer(command);
  command.list("--hard", arguments->hard, 1, "PATTERN", "Rows that you trust, as in 'balance*'");
  arguments->diagnosis.define_groups(command);
  arguments->run.define(command, fields::options_of(arguments->options),
                        "Write the conflict as a model, FILE.lp or FILE.mps");
  arguments->diagnosis.define_report(command);
  command.on_run([arguments] { return solve(*arguments); });
}

}  // namespace feasor::cli
