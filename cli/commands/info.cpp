#include <fmt/format.h>

#include <cmath>
#include <memory>

#include <feasor/io.hpp>

#include "cli/run/run.hpp"
#include "cli/run/system.hpp"

namespace feasor::cli {
namespace {

struct InfoArguments {
  std::string file;
  int threads = 0;
  bool json = false;
};

struct Tally {
  std::size_t nonzeros = 0;
  double sum = 0;
  double smallest = infinity;
  double largest = 0;
};

Tally tally(std::span<const double> values) {
  Tally found;
  for (const double value : values) {
    if (value == 0) continue;
    ++found.nonzeros;
    found.sum += value;
    found.smallest = std::min(found.smallest, std::abs(value));
    found.largest = std::max(found.largest, std::abs(value));
  }
  return found;
}

int describe_problem(const InfoArguments& arguments, const ProblemFile& problem) {
  if (arguments.json) {
    Json()
        .number("constraints", problem.constraints.size())
        .number("inequalities", problem.inequalities.size())
        .print();
  } else {
    summary::Text text;
    text.add("constraints", std::to_string(problem.constraints.size()));
    text.add("inequalities", std::to_string(problem.inequalities.size()));
    fmt::print("{}", text.str());
  }
  return exit_answer;
}

int describe(const InfoArguments& arguments) {
  const FileFormat format = detect_format(arguments.file);
  Inputs inputs(arguments.threads);
  if (format == FileFormat::problem_json)
    return describe_problem(arguments, inputs.problem(arguments.file));
  const bool is_model = format == FileFormat::mps || format == FileFormat::lp;
  const LinearModel model = is_model ? read_model(arguments.file) : LinearModel();
  print_warnings(model.warnings);
  const MatrixView a = is_model ? model.a.view() : inputs.matrix("a", arguments.file);
  const Tally found = tally(a.values());
  if (arguments.json) {
    Json()
        .number("rows", a.rows())
        .number("cols", a.cols())
        .number("nonzeros", found.nonzeros)
        .number("sum", found.sum)
        .print();
    return exit_answer;
  }
  summary::Text text;
  text.add("size", fmt::format("{} rows, {} columns", a.rows(), a.cols()));
  text.add("nonzeros", fmt::format("{}", found.nonzeros));
  if (found.nonzeros > 0) {
    text.add("magnitudes", fmt::format("{:.6g} to {:.6g}", found.smallest, found.largest));
  }
  text.add("sum", fmt::format("{}", found.sum));
  fmt::print("{}", text.str());
  return exit_answer;
}

}  // namespace

void define_info(Command& program) {
  const auto arguments = std::make_shared<InfoArguments>();
  program.subcommand("info", "Check a file and describe its matrix")
      .option("FILE", arguments->file, "", "A Matrix Market, MPS, LP or problem.json file")
      .required()
      .option("--threads", arguments->threads, "N", "Threads to use (default: OpenMP's number)")
      .flag("--json", arguments->json, "Print one JSON object")
      .on_run([arguments] { return describe(*arguments); });
}

}  // namespace feasor::cli
