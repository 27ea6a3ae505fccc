#include "cli/run/run.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>

#include <feasor/io.hpp>

#include "cli/output/standard_output.hpp"

namespace feasor::cli {
namespace {

bool same_file(const std::string& first, const std::string& second) {
  namespace fs = std::filesystem;
  std::error_code error;
  if (first.empty() || second.empty() || fs::is_other(first, error)) return false;
  if (fs::equivalent(first, second, error)) return true;  // Also by a hard link.
  const fs::path resolved = fs::weakly_canonical(fs::absolute(first), error);
  return !error && resolved == fs::weakly_canonical(fs::absolute(second), error);
}

const fields::Option* find_option(const fields::Options& options, std::string_view name) {
  const auto found = std::ranges::find(options, name, &fields::Option::name);
  return found != options.end() ? &*found : nullptr;
}

}  // namespace

void RunArguments::define(Command& command, fields::Options table, const std::string& output_help) {
  options = std::move(table);
  for (const fields::Option& option : options) {
    command.group(option.method == nullptr ? "Solver" : fmt::format("For {}", option.method))
        .option(option, [this, option] { given.push_back(option); });
  }
  command.group("Solver");
  // Every solving command takes it, so that a script can pass it to any.
  if (find_option(options, "seed") == nullptr)
    command.option("--seed", unused_seed, "N", "No effect: nothing here is random");
  command.option("--start", start, "FILE", "A starting point, as a solver's --output writes it")
      .group("Output")
      .output("-o,--output", output, "FILE", output_help + "; - is standard output")
      .flag("--json", json, "Print one JSON object in place of the summary")
      .flag("-q,--quiet", quiet, "Print no summary, progress or warning")
      .output("--trace", trace, "FILE.csv", "Write a line for each iteration")
      .output("--plot", plot, "FILE.svg", "Draw the run and its result");
}

void RunArguments::check_flags() const {
  for (const fields::Option& option : given) {
    if (option.method == nullptr) continue;
    const auto& method = std::get<fields::Choice>(find_option(options, "method")->target);
    if (method.name().starts_with(option.method)) continue;
    const std::vector<std::string> names = method.names(false);
    throw Error(
        std::ranges::count(names, option.method) > 0
            ? fmt::format("{} applies to --method {} alone", option.flag(), option.method)
            : fmt::format("{} applies to the {} methods alone", option.flag(), option.method));
  }
}

void RunArguments::check_outputs(const std::vector<std::string>& inputs,
                                 std::vector<std::string> more_outputs) const {
  if (json) require_standard_output("--json");
  std::vector<std::string> taken = inputs;
  more_outputs.insert(more_outputs.begin(), {output, trace, plot});
  for (const std::string& path : more_outputs) {
    for (const std::string& other : taken) {
      if (same_file(path, other)) {
        throw Error(path + ": cannot write: this run already uses the file as " + other);
      }
    }
    if (!path.empty() && is_first_rank()) check_writable(path);
    taken.insert(taken.end(), {path, start});
  }
}

Run::Run(const RunArguments& arguments, Inputs& inputs, const std::string& objective_name)
    : arguments_(arguments),
      inputs_(inputs),
      watcher_(objective_name, !arguments.quiet && is_first_rank(),
               !arguments.trace.empty() || !arguments.plot.empty()) {
  for (const fields::Option& option : arguments.options) inputs.note(option.name, option.flag());
}

void Run::write_point(std::span<const double> x) const {
  if (!arguments_.output.empty()) write_vector(arguments_.output, x);
}

void Run::write_trace() const {
  if (!arguments_.trace.empty()) write_text(arguments_.trace, watcher_.history_as_csv());
}

void Run::write_charts(const std::string& subject, const std::vector<Chart>& charts) const {
  if (arguments_.plot.empty()) return;
  write_text(arguments_.plot,
             draw_charts(fmt::format("{}: {}", subject, to_string(status_)), charts));
}

Json Run::json() {
  if (ranks() != nullptr) json_.number("ranks", ranks()->size());
  return std::move(json_);
}

void Run::print(summary::Text text) const {
  summary::add_effort(text, iterations_, seconds_, threads_,
                      ranks() != nullptr ? static_cast<int>(ranks()->size()) : 0);
  fmt::print("{}", text.str());
}

void solve_on_first_rank(std::string_view cause, bool quiet) {
  if (ranks() == nullptr) return;
  leave_to_first_rank();
  if (!quiet)
    fmt::print(stderr,
               "feasor: warning: {} needs all rows in one process, so one rank solves alone\n",
               cause);
}

}  // namespace feasor::cli
