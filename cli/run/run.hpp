// The flags and steps that all solving commands share.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include <feasor/control.hpp>

#include "cli/input/inputs.hpp"
#include "cli/output/chart.hpp"
#include "cli/output/json.hpp"
#include "cli/ranks/ranks.hpp"
#include "cli/run/command.hpp"
#include "cli/run/watcher.hpp"
#include "lib/fields/tables.hpp"
#include "lib/report/text.hpp"

namespace feasor::cli {

struct RunArguments {
  /// Adds a flag for each option of a family's table, and those for the start and the output.
  void define(Command& command, fields::Options table,
              const std::string& output_help = "Write the point");

  /// Refuses a flag that the chosen method would not read.
  void check_flags() const;
  /// Refuses, before any work, an output that cannot be written or that would replace an input or
  /// another output. Only the starting point may be replaced.
  void check_outputs(const std::vector<std::string>& inputs,
                     std::vector<std::string> more_outputs = {}) const;

  std::string output, start, trace, plot;
  bool json = false;
  bool quiet = false;
  fields::Options options;
  std::vector<fields::Option> given;
  std::uint64_t unused_seed = 0;
};

/// One solve. Construct it once the files are read: from then on Ctrl-C stops the solver.
class Run {
 public:
  Run(const RunArguments& arguments, Inputs& inputs, const std::string& objective_name);

  /// Returns `solver(options)`, with callbacks that watch it.
  template <class Options, class Solver>
  auto solve(Options options, Solver solver) {
    options.callback = [this](const Progress& progress) { return watcher_.observe(progress); };
    options.should_stop = Watcher::is_asked_to_stop;
    meet_ranks();
    auto result = inputs_.blaming_sources([&] { return solver(options); });
    watcher_.erase_line();
    if (arguments_.json) json_.scalars(fields::record_of(result));
    status_ = result.status;
    iterations_ = result.iterations;
    seconds_ = result.seconds;
    threads_ = result.threads;
    return result;
  }

  /// Of several ranks, only the first goes on to write and print.
  static void dismiss_other_ranks() {
    if (!is_first_rank()) throw Dismissed();
  }

  const std::vector<Progress>& history() const { return watcher_.history(); }
  void write_point(std::span<const double> x) const;
  void write_trace() const;
  void write_charts(const std::string& subject, const std::vector<Chart>& charts) const;

  int exit_code() const { return status_ == Status::solved ? exit_answer : exit_no_answer; }

  /// The scalar fields of the result, for one call.
  Json json();
  /// Prints a summary, with the effort as its last line.
  void print(summary::Text text) const;

 private:
  const RunArguments& arguments_;
  Inputs& inputs_;
  Watcher watcher_;
  Json json_;
  Status status_ = Status::stalled;
  std::int64_t iterations_ = 0;
  double seconds_ = 0;
  int threads_ = 0;
};

/// Leaves a solve that cannot be spread over ranks to the first, and says why.
void solve_on_first_rank(std::string_view cause, bool quiet);

}  // namespace feasor::cli
