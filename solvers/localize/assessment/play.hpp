// How far intervals let a node move. Every point within them is an answer, so a node that has no
// mirror image may still lie anywhere in a wide region, and is then not determined.
#pragma once

#include "solvers/localize/assessment/goodness_of_fit.hpp"

namespace feasor::detail::localize {

/// Marks the sensors whose play exceeds a tenth of the median range. Those that `placements` calls
/// `relative` are measured within their shape.
std::vector<char> find_loose_nodes(const Context& context, std::span<const Point> points,
                                   const GoodnessOfFit& fit, std::span<const Placement> placements);

}  // namespace feasor::detail::localize
