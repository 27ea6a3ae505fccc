// The implicit hitting-set method, which needs no big M: Davies and Bacchus, "Solving MAXSAT by
// solving a sequence of simpler SAT instances". Every point violates a row of each conflict, so the
// lightest set of rows that hits all known conflicts is a lower bound. If the other rows can hold,
// that set is optimal. If not, they give new conflicts. A round goes on adding the commonest row of
// each to the set until the rest holds, which yields a point too.
#pragma once

#include "solvers/diagnosis/hitting_set.hpp"
#include "solvers/maxfs/model/core.hpp"

namespace feasor::detail::maxfs {

class IntegerCovering {
 public:
  explicit IntegerCovering(State& state);

  /// Runs rounds until one brings no news, or the work is spent. A later call goes on from there.
  void run(double most_work);

 private:
  bool add(const diagnosis::Refutation& found, std::vector<char>& dropped);
  bool drop_until_feasible(std::vector<char> dropped, double until);
  void raise_bound(double bound);

  State& state_;
  const LinearSystem& system_;
  diagnosis::CoverProblem cover_;
  std::vector<int> appearances_;
  Claim claim_;
};

}  // namespace feasor::detail::maxfs
