#include "cli/system.hpp"

#include <cstdio>

#include <feasor/io.hpp>

namespace feasor::cli {
namespace {

System load_matrix_market(const SystemArguments& given, Inputs& inputs) {
  System system{.a = inputs.matrix("a", given.file)};
  if (!given.right_side.empty() && !given.row_upper.empty()) {
    throw Error("b and --row-upper both bound Ax from above: give one");
  }
  if (given.right_side.empty() && given.row_upper.empty() && given.row_lower.empty()) {
    throw Error(given.file + " needs a right side: give b, --row-lower or --row-upper");
  }
  system.row_lower = inputs.vector("row_lower", given.row_lower, "--row-lower");
  system.row_upper = given.right_side.empty()
                         ? inputs.vector("row_upper", given.row_upper, "--row-upper")
                         : inputs.vector("row_upper", given.right_side, "b");
  return system;
}

System load_mps(const std::string& file, Inputs& inputs, bool quiet) {
  const MpsModel& model = inputs.keep(read_mps(file));
  if (!quiet) print_warnings(model.warnings);
  inputs.note_rest(file);
  return {model.a, model.row_lower, model.row_upper, model.lower, model.upper, &model};
}

}  // namespace

void SystemArguments::define(Command& command, Forms allowed) {
  forms = allowed;
  command
      .option("SYSTEM", file, "FILE",
              forms == Forms::linear ? "A.mtx or MODEL.mps" : "A.mtx, MODEL.mps or problem.json")
      .required()
      .option("b", right_side, "V", "With A.mtx, the right side of Ax <= b")
      .footer(vector_help)
      .group("Problem")
      .option("--row-lower", row_lower, "V", "Lower bounds on Ax")
      .option("--row-upper", row_upper, "V", "Upper bounds on Ax, in place of b")
      .option("--lower", lower, "V", "Lower bounds on x, in place of a model's")
      .option("--upper", upper, "V", "Upper bounds on x, in place of a model's");
}

System SystemArguments::load(Inputs& inputs, const RunArguments& run,
                             std::vector<std::string> other_inputs,
                             const std::vector<std::string>& other_outputs) const {
  other_inputs.insert(other_inputs.end(), {file, right_side, row_lower, row_upper, lower, upper});
  run.check_outputs(other_inputs, other_outputs);
  const bool has_sides = !(right_side + row_lower + row_upper).empty();
  FileFormat format = detect_format(file);
  std::error_code error;
  // A pipe without right sides can only be a model.
  if (format == FileFormat::unknown && !has_sides && std::filesystem::is_other(file, error)) {
    format = FileFormat::mps;
  }
  System system;
  if (format == FileFormat::matrix_market || format == FileFormat::unknown) {
    system = load_matrix_market(*this, inputs);
  } else if (has_sides) {
    throw Error(file +
                " holds its own right sides, so b, --row-lower and --row-upper do not apply");
  } else if (format == FileFormat::mps) {
    system = load_mps(file, inputs, run.quiet);
  } else if (forms == Forms::linear) {
    throw Error(file + ": this command takes Matrix Market or MPS files, not a problem.json");
  } else {
    system.json = inputs.problem(file);
    run.check_outputs({system.json.files.begin(), system.json.files.end()}, other_outputs);
  }
  if (!lower.empty()) system.lower = inputs.vector("lower", lower, "--lower");
  if (!upper.empty()) system.upper = inputs.vector("upper", upper, "--upper");
  return system;
}

void print_warnings(const std::vector<std::string>& warnings) {
  for (const std::string& warning : warnings) {
    std::fprintf(stderr, "feasor: warning: %s\n", warning.c_str());
  }
}

}  // namespace feasor::cli
