#include <memory>

#include <feasor/feasible.hpp>

#include "cli/output/chart.hpp"
#include "cli/run/run.hpp"
#include "cli/run/system.hpp"
#include "lib/report/points.hpp"

namespace feasor::cli {
namespace {

struct FeasibleArguments {
  SystemArguments system;
  RunArguments run;
  FeasibleOptions options;
  std::string point, multipliers;
};

int solve(const FeasibleArguments& arguments) {
  if (!arguments.point.empty() && !arguments.run.start.empty())
    throw Error("--point and --start both give the start: give one");
  arguments.run.check_flags();
  FeasibleOptions options = arguments.options;
  if (options.method == FeasibleMethod::lpa) solve_on_first_rank("lpa", arguments.run.quiet);
  if (options.method == FeasibleMethod::finite) solve_on_first_rank("finite", arguments.run.quiet);
  Inputs inputs(arguments.options.threads);
  const System system =
      arguments.system.load(inputs, arguments.run, {arguments.point}, {arguments.multipliers});
  auto problem = system.as<FeasibleProblem>();
  problem.constraints = system.json.constraints;
  problem.inequalities = system.json.inequalities;
  problem.variables = system.json.point.size();
  const std::string start = arguments.point + arguments.run.start;
  options.start = start.empty() ? system.json.point : inputs.vector("start", start, "the start");
  Run run(arguments.run, inputs, "violation");
  const FeasibleResult result = run.solve(options, [&](const auto& all) {
    return ranks() != nullptr ? distributed::feasible(*ranks(), problem, all)
                              : feasible(problem, all);
  });
  const bool writes_proof = !arguments.multipliers.empty() && result.status == Status::infeasible;
  const std::vector<double> proof =
      writes_proof ? inputs.gather(result.multipliers) : std::vector<double>();
  Run::dismiss_other_ranks();

  run.write_point(result.x);
  run.write_trace();
  if (writes_proof) write_vector(arguments.multipliers, proof);
  run.write_charts(arguments.system.file,
                   {convergence_chart(run.history(), &Progress::violation, "violation")});
  if (arguments.run.json) {
    run.json().print();
  } else if (!arguments.run.quiet) {
    run.print(summary::of_feasible(summary::Reader::shell, result));
  }
  return run.exit_code();
}

}  // namespace

void define_feasible(Command& program) {
  const auto arguments = std::make_shared<FeasibleArguments>();
  Command command = program.subcommand("feasible", "Find any point of a system, convex or not");
  arguments->system.define(command, SystemArguments::Purpose::point);
  command.option("--point", arguments->point, "V",
                 "Where to start (default: the file's point, or 0)");
  arguments->run.define(command, fields::options_of(arguments->options));
  command.output("--multipliers", arguments->multipliers, "FILE",
                 "Write the certificate, if there is one");
  command.on_run([arguments] { return solve(*arguments); });
}

}  // namespace feasor::cli
