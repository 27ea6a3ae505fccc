#include <memory>

#include "cli/reports/conflict_report.hpp"
#include "lib/report/conflict.hpp"

namespace feasor::cli {
namespace {

struct ConflictArguments {
  SystemArguments system;
  RunArguments run;
  ConflictOptions options;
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
  system.describe_relaxations(json);
  json.print();
}

int solve(const ConflictArguments& arguments) {
  Inputs inputs(arguments.options.threads);
  const System system = arguments.system.load(inputs, arguments.run, {arguments.run.start}, {});
  auto problem = system.as<ConflictProblem>();
  problem.integer = system.integer;
  problem.logic = system.logic;
  problem.hard.resize(system.rows.size());
  for (const std::string& pattern : arguments.hard) {
    for (const std::size_t row : system.rows.matching(pattern, "--hard")) problem.hard[row] = true;
  }
  ConflictOptions options = arguments.options;
  options.start = inputs.vector("start", arguments.run.start, "--start");
  Run run(arguments.run, inputs, "conflict_rows");
  const ConflictResult result =
      run.solve(options, [&](const auto& all) { return conflict(problem, all); });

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
    run.print(summary::of_conflicts(summary::Reader::shell, system, result, options.all));
  }
  return result.conflicts.empty() ? exit_no_answer : exit_answer;
}

}  // namespace

void define_conflict(Command& program) {
  const auto arguments = std::make_shared<ConflictArguments>();
  Command command = program.subcommand("conflict", "Show a few rows that cannot hold together");
  arguments->system.define(command, SystemArguments::Forms::linear);
  arguments->system.define_integer(command);
  command.list("--hard", arguments->hard, 1, "PATTERN", "Rows that you trust, as in 'balance*'");
  arguments->run.define(command, fields::options_of(arguments->options),
                        "Write the conflict as a model, FILE.lp or FILE.mps");
  command.on_run([arguments] { return solve(*arguments); });
}

}  // namespace feasor::cli
