// A projection onto dense rows and bounds, as views of the caller's arrays. Nothing in it has been
// checked but the lengths: bad data fail the judge, and get their error from the general method.
#pragma once

#include <optional>

#include "solvers/project/exact/exact_judge.hpp"
#include "solvers/project/exact/problem_vectors.hpp"

namespace feasor::detail::project {

struct DenseProblem : ProblemVectors {
  const double* row(std::size_t i) const { return a + i * stride; }

  const double* a = nullptr;
  std::size_t stride = 0;
};

/// Judges x and the row multipliers y, as in exact_judge.hpp, and writes the answer. An empty x
/// stands for clip(point − W⁻¹Aᵀy). There must be few rows, or else one run of columns.
bool judge_dense(const DenseProblem& problem, std::span<const double> x, std::span<const double> y,
                 double tolerance, int threads, const Answer& answer, ProjectResult& result);

}  // namespace feasor::detail::project
