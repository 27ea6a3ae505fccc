// A projector's own copy of its problem, which updates change in place.
#pragma once

#include <feasor/project.hpp>

#include "lib/control/checks.hpp"
#include "lib/matrix/csr.hpp"

namespace feasor::detail::project {

class StoredProblem {
 public:
  /// It checks the rows, the bounds and the weights.
  StoredProblem(const ProjectProblem& problem, int threads);
  StoredProblem(const StoredProblem&) = delete;
  StoredProblem& operator=(const StoredProblem&) = delete;

  /// Views of the copy, without a point. Its matrix is sorted CSR, and keeps the zeros that a
  /// sparse matrix stores, but not those of a mostly empty dense one.
  const ProjectProblem& problem() const { return problem_; }

  /// Checks everything before it changes anything. Returns whether the pattern has grown, as it
  /// does when such a zero of a dense matrix gets a value. Only then does it allocate.
  bool update(const ProjectUpdate& changes);

 private:
  void find_pattern(std::span<const double> values);
  void take_values(const VectorView& values);
  void check(const ProjectUpdate& changes) const;

  Extent variables_, rows_, values_;
  MatrixView layout_;  // Of the caller's matrix. Its arrays are read only during construction.
  Csr a_;
  std::vector<std::size_t> places_;  // In `a_`, of each of the caller's values. Empty if the same.
  Bounds row_bounds_, bounds_;
  std::vector<double> weights_;
  ProjectProblem problem_;
};

}  // namespace feasor::detail::project
