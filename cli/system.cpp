#include "cli/system.hpp"

namespace feasor::cli {

void SystemArguments::define(Command& command) {
  command.option("A", file, "FILE", "The matrix, in Matrix Market form")
      .required()
      .option("b", right_side, "V", "The right side of Ax <= b")
      .footer("A V is a Matrix Market file, or one number for every entry, as in --lower=-2.")
      .group("Problem")
      .option("--row-lower", row_lower, "V", "Lower bounds on Ax")
      .option("--row-upper", row_upper, "V", "Upper bounds on Ax, in place of b")
      .option("--lower", lower, "V", "Lower bounds on x")
      .option("--upper", upper, "V", "Upper bounds on x");
}

System SystemArguments::load(Inputs& inputs) const {
  if (!right_side.empty() && !row_upper.empty()) {
    throw Error("b and --row-upper both bound Ax from above: give one");
  }
  if (right_side.empty() && row_upper.empty() && row_lower.empty()) {
    throw Error(file + " needs a right side: give b, --row-lower or --row-upper");
  }
  return {.a = inputs.matrix("a", file),
          .row_lower = inputs.vector("row_lower", row_lower, "--row-lower"),
          .row_upper = right_side.empty() ? inputs.vector("row_upper", row_upper, "--row-upper")
                                          : inputs.vector("row_upper", right_side, "b"),
          .lower = inputs.vector("lower", lower, "--lower"),
          .upper = inputs.vector("upper", upper, "--upper")};
}

}  // namespace feasor::cli
