// Proofs that a polyhedron is empty. Approximate multipliers are refined and judged by
// lib/linear/certificate.hpp, as those of maxfs are.
#pragma once

#include "lib/linear/certificate.hpp"
#include "solvers/project/polyhedron.hpp"

namespace feasor::detail::project {

class EmptinessProver {
 public:
  /// `factor_flops` is what one factorization of the polyhedron's rows takes.
  EmptinessProver(const Polyhedron& polyhedron, Task& task, double factor_flops);

  /// Tries multipliers of the polyhedron's rows. Returns whether the task is refuted.
  bool try_multipliers(std::span<const double> row_multipliers);
  /// Solves the elastic LP, whose multipliers are better balanced than a least-squares solution's.
  bool try_elastic_program();

 private:
  bool try_entries(std::span<const linear::Entry> multipliers);

  const Polyhedron& polyhedron_;
  Task& task_;
  linear::System system_;
  linear::CertificateChecker checker_;
  double most_flops_;
  std::vector<double> x_;  // The point, within the bounds.
};

}  // namespace feasor::detail::project
