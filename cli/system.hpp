#pragma once

#include <string>

#include "cli/command.hpp"
#include "cli/inputs.hpp"

namespace feasor::cli {

/// row_lower ≤ a·x ≤ row_upper and lower ≤ x ≤ upper, as views into an `Inputs`.
struct System {
  MatrixView a;
  VectorView row_lower, row_upper, lower, upper;
};

/// The arguments that give a linear system.
struct SystemArguments {
  void define(Command& command);
  System load(Inputs& inputs) const;
  std::vector<std::string> files() const {
    return {file, right_side, row_lower, row_upper, lower, upper};
  }

  std::string file, right_side, row_lower, row_upper, lower, upper;
};

}  // namespace feasor::cli
