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

  /// The model with the bounds in force, or one made from the matrix.
  LinearModel as_model() const;
  /// Adds the counts of what is relaxed.
  void describe_relaxations(Json& report) const;
};

/// The arguments that give a system.
struct SystemArguments {
  /// The commands that take a problem.json know nothing of crossed bounds.
  enum class Forms { linear, linear_or_json };

  void define(Command& command, Forms allowed);
  void define_integer(Command& command);
  /// Checks the outputs against the system's files and the command's other inputs, and then reads.
  System load(Inputs& inputs, const RunArguments& run, std::vector<std::string> other_inputs,
              const std::vector<std::string>& other_outputs) const;

  Forms forms = Forms::linear;
  std::string file, right_side, row_lower, row_upper, lower, upper;
  bool integer = false;
};

void print_warnings(const std::vector<std::string>& warnings);

}  // namespace feasor::cli
