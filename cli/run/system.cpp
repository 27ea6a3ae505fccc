#include "cli/run/system.hpp"

#include <algorithm>
#include <array>
#include <cstdio>
#include <utility>

#include <feasor/io.hpp>

namespace feasor::cli {
namespace {

System load_matrix_market(const SystemArguments& given, Inputs& inputs) {
  System system{{.a = inputs.own_rows("a", given.file)}};
  system.rows = {nullptr, std::max(inputs.total_rows(), system.a.rows())};
  system.columns = {nullptr, system.a.cols()};
  if (!given.right_side.empty() && !given.row_upper.empty()) {
    throw Error("b and --row-upper both bound Ax from above: give one");
  }
  if (given.right_side.empty() && given.row_upper.empty() && given.row_lower.empty()) {
    throw Error(given.file + " needs a right side: give b, --row-lower or --row-upper");
  }
  system.row_lower = inputs.own_entries("row_lower", given.row_lower, "--row-lower");
  system.row_upper = given.right_side.empty()
                         ? inputs.own_entries("row_upper", given.row_upper, "--row-upper")
                         : inputs.own_entries("row_upper", given.right_side, "b");
  return system;
}

// For a solver that refuses crossed bounds, the upper one becomes a row, which it then refutes.
void turn_crossed_bounds_into_rows(LinearModel& model) {
  std::vector<Triplet> entries;
  for (std::size_t j = 0; j < model.lower.size(); ++j) {
    if (model.lower[j] <= model.upper[j]) continue;
    entries.push_back(
        {static_cast<std::int32_t>(model.row_names.size()), static_cast<std::int32_t>(j), 1});
    model.row_names.push_back(model.column_names[j]);
    model.row_lower.push_back(-infinity);
    model.row_upper.push_back(std::exchange(model.upper[j], infinity));
  }
  if (entries.empty()) return;
  const std::vector<Triplet> given = summary::entries_of(model.a);
  entries.insert(entries.end(), given.begin(), given.end());
  model.a = Matrix::from_triplets(model.row_names.size(), model.lower.size(), entries);
}

System system_of(const LinearModel& model, bool keeps_integers) {
  const auto integers = static_cast<std::size_t>(std::ranges::count(model.integer, true));
  return {{.a = model.a,
           .row_lower = model.row_lower,
           .row_upper = model.row_upper,
           .lower = model.lower,
           .upper = model.upper,
           .rows = {&model.row_names, model.a.rows()},
           .columns = {&model.column_names, model.a.cols()},
           .relaxed = {keeps_integers ? 0 : integers, model.semicontinuous.size(),
                       model.ordered_sets.size(), model.indicators.size()},
           .quadratic_rows = model.quadratic_rows},
          &model,
          {},
          false,
          {model.row_names, model.column_names}};
}

System load_model(const SystemArguments& given, Inputs& inputs, bool quiet) {
  LinearModel read = read_model(given.file);
  const bool seeks_point = given.purpose == SystemArguments::Purpose::point;
  if (seeks_point && !read.quadratic_rows.empty()) {
    throw Error(
        given.file + ": the row '" + read.row_names[read.quadratic_rows[0].row] +
        "' is quadratic; conflict and maxfs take such rows, and this command a problem.json");
  }
  // The reader takes it that all but linear rows will be relaxed, and says so last.
  const auto kinds = static_cast<std::ptrdiff_t>(std::ranges::count(
      std::array{read.semicontinuous.empty(), read.ordered_sets.empty(), read.indicators.empty(),
                 std::ranges::count(read.integer, true) == 0},
      false));
  if (!read.quadratic_rows.empty()) read.warnings.erase(read.warnings.end() - kinds - 1);
  if (given.integer) read.warnings.erase(read.warnings.end() - kinds, read.warnings.end());
  if (!quiet) print_warnings(read.warnings);
  const bool has_own_bounds = given.lower.empty() && given.upper.empty();
  if (has_own_bounds && seeks_point) turn_crossed_bounds_into_rows(read);
  System system = system_of(inputs.keep(std::move(read)), given.integer);
  inputs.note_rest(given.file);
  system.has_own_bounds = has_own_bounds;
  return system;
}

// Its inequalities become the rows of a model, and its sets further rows.
System as_rows(ProblemFile file, Inputs& inputs) {
  System system = system_of(inputs.keep(summary::model_of(file)), false);
  std::vector<std::string> names = file.inequality_names;
  for (const std::string& name : file.constraint_names) {
    names.push_back(name);
    system.rows.append(name);
  }
  system.names.rows = inputs.keep(std::move(names));
  system.json = std::move(file);
  return system;
}

}  // namespace

LinearModel System::as_model() const {
  if (model == nullptr) return to_model();
  LinearModel whole = *model;
  whole.lower = summary::entries_or(lower, a.cols(), -infinity);
  whole.upper = summary::entries_or(upper, a.cols(), infinity);
  return whole;
}

void System::require_writable(const char* flag) const {
  if (!json.constraints.empty())
    throw Error(std::string(flag) +
                " writes a model file, which cannot hold the sets of a problem.json");
}

void System::describe_relaxations(Json& report) const {
  report.number("integers_relaxed", relaxed.integers)
      .number("others_relaxed", relaxed.semicontinuous + relaxed.ordered_sets + relaxed.indicators +
                                    relaxed.set_aside.size())
      .list("set_aside");
  for (const std::size_t row : relaxed.set_aside) report.append("set_aside", rows[row]);
}

void SystemArguments::define(Command& command, Purpose given) {
  purpose = given;
  command.option("SYSTEM", file, "FILE", "A.mtx, MODEL.mps, MODEL.lp or problem.json")
      .required()
      .option("b", right_side, "V", "With A.mtx, the right side of Ax <= b")
      .footer(vector_help)
      .group("Problem")
      .option("--row-lower", row_lower, "V", "Lower bounds on Ax")
      .option("--row-upper", row_upper, "V", "Upper bounds on Ax, in place of b")
      .option("--lower", lower, "V", "Lower bounds on x, in place of a model's")
      .option("--upper", upper, "V", "Upper bounds on x, in place of a model's");
}

void SystemArguments::define_integer(Command& command) {
  command.flag("--integer", integer,
               "Keep a model's integers and logic; with A.mtx, all of x is whole");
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
  if (format != FileFormat::matrix_market) solve_on_first_rank("this file", run.quiet);
  System system;
  if (format == FileFormat::matrix_market || format == FileFormat::unknown) {
    system = load_matrix_market(*this, inputs);
  } else if (has_sides) {
    throw Error(file +
                " holds its own right sides, so b, --row-lower and --row-upper do not apply");
  } else if (format == FileFormat::mps || format == FileFormat::lp) {
    system = load_model(*this, inputs, run.quiet);
  } else {
    system.json = inputs.problem(file);
    run.check_outputs({system.json.files.begin(), system.json.files.end()}, other_outputs);
    if (purpose == Purpose::diagnosis) system = as_rows(std::move(system.json), inputs);
  }
  if (!lower.empty()) system.lower = inputs.vector("lower", lower, "--lower");
  if (!upper.empty()) system.upper = inputs.vector("upper", upper, "--upper");
  if (integer && format == FileFormat::problem_json)
    throw Error(file + ": --integer takes Matrix Market, MPS or LP files, not a problem.json");
  if (integer) {
    system.integer =
        system.model != nullptr ? system.model->integer : std::vector(system.a.cols(), true);
    if (system.model != nullptr) system.keep(system.model->logic());
    inputs.note("integer", "--integer");
  }
  return system;
}

void print_warnings(const std::vector<std::string>& warnings) {
  for (const std::string& warning : warnings) {
    std::fprintf(stderr, "feasor: warning: %s\n", warning.c_str());
  }
}

}  // namespace feasor::cli
