#include <fmt/core.h>

#include <cmath>
#include <memory>

#include <feasor/io.hpp>

#include "cli/run.hpp"

namespace feasor::cli {
namespace {

struct Arguments {
  std::string file;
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

int describe(const Arguments& arguments) {
  const Matrix matrix = read_matrix(arguments.file);
  const MatrixView a = matrix;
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
  print_field("size", fmt::format("{} rows, {} columns", a.rows(), a.cols()));
  print_field("nonzeros", fmt::format("{}", found.nonzeros));
  if (found.nonzeros > 0) {
    print_field("magnitudes", fmt::format("{:.6g} to {:.6g}", found.smallest, found.largest));
  }
  print_field("sum", fmt::format("{}", found.sum));
  return exit_answer;
}

}  // namespace

void define_info(Command& program) {
  const auto arguments = std::make_shared<Arguments>();
  program.subcommand("info", "Check a file and describe its matrix")
      .option("FILE", arguments->file, "", "A Matrix Market file")
      .required()
      .flag("--json", arguments->json, "Print one JSON object")
      .on_run([arguments] { return describe(*arguments); });
}

}  // namespace feasor::cli
