#pragma once

#include <optional>
#include <string>

#include <feasor/mps.hpp>
#include <feasor/problem_file.hpp>

#include "cli/run.hpp"

namespace feasor::cli {

/// row_lower ≤ a·x ≤ row_upper and lower ≤ x ≤ upper, or a problem.json, as views into an `Inputs`.
struct System {
  MatrixView a{};
  VectorView row_lower{}, row_upper{}, lower{}, upper{};
  const MpsModel* model = nullptr;
  ProblemFile json{};

  /// A library problem with these rows and bounds.
  template <class Problem>
  Problem as() const {
    return {.a = a, .row_lower = row_lower, .row_upper = row_upper, .lower = lower, .upper = upper};
  }
};

/// The arguments that give a system.
struct SystemArguments {
  enum class Forms { linear, linear_or_json };

  void define(Command& command, Forms allowed);
  /// Checks the outputs against the system's files and the command's other inputs, and then reads.
  System load(Inputs& inputs, const RunArguments& run, std::vector<std::string> other_inputs,
              const std::vector<std::string>& other_outputs) const;

  Forms forms = Forms::linear;
  std::string file, right_side, row_lower, row_upper, lower, upper;
};

void print_warnings(const std::vector<std::string>& warnings);

}  // namespace feasor::cli
