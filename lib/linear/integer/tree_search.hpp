// A depth-first search that ends with a point, or with a tree of branchings that refutes the rows.
//
// It carries one point along, which each new bound drags with it. It branches only to mend a row
// that this point violates, so it works from the inside out, and a model's sound parts cost it
// nothing. Where no integer can mend the row, a small LP does, or gives the leaf's multipliers. A
// branching that a leaf does not need is jumped over, and so stays out of the proof: Prosser,
// "Hybrid algorithms for the constraint satisfaction problem".
//
// It has no cuts and learns no clauses. It is meant for shallow conflicts, and for small ones.
#pragma once

#include <functional>

#include "lib/control/random.hpp"
#include "lib/linear/integer/proof_tree.hpp"

namespace feasor::detail::linear {

enum class Pruning {
  probing,      ///< No search: each value of each binary is tried, and ruled out if it fails.
  propagation,  ///< An LP only for what integers cannot mend.
  relaxation,   ///< An LP at every node, which costs more and prunes more.
};

struct TreeRequest {
  Pruning pruning = Pruning::propagation;
  double most_work = 0;  ///< In multiply-adds, roughly.
  /// For each row, or empty. Those with high values are mended first.
  std::span<const double> suspicion{};
  /// Is told of the work since its last call, about once a millisecond, and at the end.
  std::function<bool(double work)> go_on{};
};

struct TreeOutcome {
  std::optional<Refutation> refutation{};  ///< It has passed `check_proof`.
  std::vector<double> x{};                 ///< The last point, which is the caller's to round.
};

/// The bounds of the integer columns must be whole or infinite, and x must lie within all bounds.
TreeOutcome search_tree(const System& system, const std::vector<bool>& integer, double tolerance,
                        std::span<const double> x, const TreeRequest& request, Random& random);

}  // namespace feasor::detail::linear
