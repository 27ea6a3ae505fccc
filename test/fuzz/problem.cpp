#include <vector>

#include <feasor/problem_file.hpp>

#include "test/fuzz/input.hpp"

void feasor::fuzz::check(std::string_view bytes) {
  // A problem may name other files. With no slash, plain, escaped or zipped, it reaches only a
  // folder that holds nothing else.
  if (bytes.find_first_of("/\\\x1F") != std::string_view::npos) return;
  const ProblemFile problem = read_problem(File(bytes).path());
  for (const Constraint& constraint : problem.constraints) {
    expect(constraint.set != nullptr);
    std::vector<double> point(constraint.set->dimension().value_or(3), 1.0);
    constraint.set->project(point);
  }
}
