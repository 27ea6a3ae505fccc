// Uniqueness where no chain of trilaterations shows it, as without cliques: Gortler, Healy and
// Thurston, "Characterizing generic global rigidity".
//
// A stress is a weight ω on each link with Σⱼ ωᵢⱼ·(pᵢ − pⱼ) = 0 at every node. Its matrix Ω is the
// Laplacian of those weights, and has the coordinates and the constant in its kernel. If the
// stresses share no other kernel, a generic layout of the graph is unique up to a rigid motion or
// mirror image.
//
// A given layout may be special, or within its noise of a special one. So it must also be stiff
// beside the noise, no node may have a second place, and fits from new starts may find no other
// layout as good.
#pragma once

#include "solvers/localize/model/context.hpp"

namespace feasor::detail::localize {

/// For a connected graph without anchors: nodes whose shape is unique, rising. There are none if a
/// test fails, or if the graph is too large for dense algebra.
std::vector<Node> prove_by_stress(const Graph& graph, std::span<const Point> layout,
                                  std::span<const char> excluded, Noise noise, Random& random);

}  // namespace feasor::detail::localize
