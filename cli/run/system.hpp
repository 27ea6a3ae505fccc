#pragma once

#include <optional>
#include <string>

#include <feasor/model.hpp>
#include <feasor/problem_file.hpp>

#include "cli/run/run.hpp"
#include "lib/report/system.hpp"

namespace feasor::cli {

/// A linear system or a problem.json, as views into an `Inputs`. Among several ranks, `a` has this
/// one's rows alone, and `rows` those of all.
struct System : summary::System {
  const LinearModel* model = nullptr;
  ProblemFile json{};
  bool has_own_bounds = false;  ///< They are the model's, and not from flags.
  Names names{.first_number = 1};

  /// A problem of `conflict` or `maxfs`, with every kind of constraint.
  template <class Problem>
  Problem with_all_rows(const std::vector<std::string>& groups) const {
    auto problem = as<Problem>();
    problem.integer = integer;
    problem.logic = logic;
    problem.quadratic_rows = quadratic_rows;
    problem.constraints = json.constraints;
    problem.names = names;
    problem.groups = groups;
    return problem;
  }
  /// Throws, naming the flag, if a model file could not hold it.
  void require_writable(const char* flag) const;

  /// The model with the bounds in force, or one made from the matrix.
  LinearModel as_model() const;
  /// Adds the counts of what is relaxed, and the names of what is set aside.
  void describe_relaxations(Json& report) const;
};

/// The arguments that give a system.
struct SystemArguments {
  /// The commands that seek a point take neither crossed bounds nor a model's quadratic rows.
  enum class Purpose { diagnosis, point };

  void define(Command& command, Purpose given);
  void define_integer(Command& command);
  /// Checks the outputs against the system's files and the command's other inputs, and then reads.
  System load(Inputs& inputs, const RunArguments& run, std::vector<std::string> other_inputs,
              const std::vector<std::string>& other_outputs) const;

  Purpose purpose = Purpose::diagnosis;
  std::string file, right_side, row_lower, row_upper, lower, upper;
  bool integer = false;
};

void print_warnings(const std::vector<std::string>& warnings);

}  // namespace feasor::cli
