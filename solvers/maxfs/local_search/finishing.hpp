// Local LPs on a small budget, for the last touches to the final point: the least excess, and the
// borderline rows.
#pragma once

#include "lib/linear/local_simplex.hpp"
#include "solvers/maxfs/model/core.hpp"

namespace feasor::detail::maxfs {

/// Whether a finishing touch may go on. A run that used all its time still gets a moment for them.
bool has_grace(const Monitor& monitor);

/// Local LPs that tidy the final point without changing its count. They share a small amount of
/// work, and end early on a system where they get nowhere.
class Finisher {
 public:
  explicit Finisher(State& state);

  bool has_work() const;
  /// Starts from the best point.
  void begin();
  linear::LocalSimplex::Outcome insert(linear::LocalSimplex::Request request);
  /// Moves the best point by the repairs since `begin`, unless it would violate more. Returns
  /// whether it did.
  bool take_point();

  linear::LocalSimplex& simplex() { return simplex_; }

 private:
  State& state_;
  linear::LocalSimplex simplex_;
  double budget_;
  double spent_ = 0;
  int failures_ = 0;
};

}  // namespace feasor::detail::maxfs
