// A proof that no point with whole numbers satisfies some rows, and the one test that accepts it.
//
// The proof is a tree. A branching splits an integer column into x ≤ v and x ≥ v + 1. A leaf first
// tightens some bounds, each by one side of a row and then by rounding, and ends with multipliers
// whose combination of rows those bounds contradict. The tree names rows and columns but no derived
// number: the test computes each one anew from the caller's data, in extended precision.
#pragma once

#include <optional>

#include "lib/linear/certificate.hpp"

namespace feasor::detail::linear {

struct ProofTree {
  /// The side  sign·a·x ≤ limit  of a row bounds one of its columns.
  struct Step {
    std::uint32_t row = 0;
    std::uint32_t column = 0;
    float sign = 1;
  };
  struct Node {
    bool is_leaf() const { return multipliers.size() > 0; }

    kernels::Range steps{}, multipliers{};  ///< A leaf's parts of the two lists.
    std::size_t column = 0;
    double value = 0;                  ///< v
    std::size_t below = 0, above = 0;  ///< Earlier nodes.
  };

  std::size_t size() const { return nodes.size() + steps.size() + multipliers.size(); }

  std::vector<Node> nodes{};
  std::vector<Step> steps{};
  std::vector<Entry> multipliers{};
  std::size_t root = 0;
};

/// A conflict with its proof's reach.
struct Refutation {
  Conflict conflict;
  double radius = infinity;  ///< It is rigorous for all x with ‖x‖∞ below this.
};

/// Returns the rows and bounds that the tree uses, if it proves that they cannot hold within the
/// tolerance. The bounds of the integer columns must be whole or infinite.
std::optional<Refutation> check_proof(const System& system, const std::vector<bool>& integer,
                                      double tolerance, const ProofTree& tree);

}  // namespace feasor::detail::linear
