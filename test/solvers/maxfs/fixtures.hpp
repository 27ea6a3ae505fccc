#pragma once

#include <algorithm>
#include <cmath>

#include <feasor/generate.hpp>
#include <feasor/maxfs.hpp>

#include "test/instances/builder.hpp"
#include "test/support/support.hpp"

namespace feasor::test {

/// normal·x ≤ offset, as a user would write it.
class OwnHalfspace final : public Set {
 public:
  OwnHalfspace(Vector normal, double offset) : normal_(std::move(normal)), offset_(offset) {}
  void project(std::span<double> point) const override {
    const double excess = std::max(inner(normal_, point) - offset_, 0.0);
    std::ranges::copy(plus(point, -excess / inner(normal_, normal_), normal_), point.begin());
  }

 private:
  Vector normal_;
  double offset_;
};

class OwnSphere final : public Set {
 public:
  OwnSphere(Vector center, double radius) : center_(std::move(center)), radius_(radius) {}
  void project(std::span<double> point) const override {
    const Vector offset = plus(point, -1, center_);
    std::ranges::copy(plus(center_, radius_ / length(offset), offset), point.begin());
  }

 private:
  Vector center_;
  double radius_;
};

/// Each row's violation at x, from the problem's own arrays.
inline Vector violations(const MaxfsProblem& problem, std::span<const double> x) {
  std::vector<Alternative> pieces = problem.alternatives;
  pieces.push_back({problem.a, problem.row_lower, problem.row_upper});
  Vector least(problem.a.rows(), infinity);
  for (const Alternative& piece : pieces) {
    const Vector product = times(piece.a, x);
    for (std::size_t i = 0; i < least.size(); ++i) {
      least[i] =
          std::min(least[i], std::max({piece.row_lower.value_or(i, -infinity) - product[i],
                                       product[i] - piece.row_upper.value_or(i, infinity), 0.0}));
    }
  }
  return least;
}

/// Checks all that a result claims about its point.
inline void check_account(const MaxfsProblem& problem, const MaxfsResult& result) {
  Vector listed(problem.a.rows());
  double weight = 0;
  for (const ViolatedRow& row : result.violated) {
    listed[row.row] = std::abs(row.excess);
    weight += problem.weights.value_or(row.row, 1);
  }
  const Vector actual = violations(problem, result.x);
  std::size_t wrong = 0;
  for (std::size_t i = 0; i < actual.size(); ++i) {
    wrong += std::abs(actual[i] - listed[i]) > (listed[i] == 0 ? 1.01e-6 : 1e-7 * (1 + listed[i]))
                 ? 1
                 : 0;
  }
  for (std::size_t j = 0; j < result.x.size(); ++j) {
    wrong += result.x[j] < problem.lower.value_or(j, -infinity) ? 1 : 0;
    wrong += result.x[j] > problem.upper.value_or(j, infinity) ? 1 : 0;
  }
  CHECK_EQ(wrong, 0);
  CHECK_EQ(result.satisfied + result.violated.size(), problem.a.rows());
  CHECK_EQ(result.violated_weight, doctest::Approx(weight));
  CHECK_LE(result.lower_bound, result.violated_weight);
  CHECK_LE(result.x.size() - std::ranges::count(result.x, 0.0),
           problem.sparsity.value_or(result.x.size()));
}

inline std::vector<std::size_t> rows_of(const std::vector<ViolatedRow>& entries) {
  std::vector<std::size_t> rows(entries.size());
  std::ranges::transform(entries, rows.begin(), &ViolatedRow::row);
  return rows;
}

inline MaxfsResult checked_maxfs(const MaxfsProblem& problem, const MaxfsOptions& options = {}) {
  MaxfsResult result = maxfs(problem, options);
  check_account(problem, result);
  return result;
}

}  // namespace feasor::test
