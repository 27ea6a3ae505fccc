// The fit of fit.hpp for hundreds or millions of free points. It is the Levenberg–Marquardt
// iteration of `composite`, with the same damping, but its Newton systems are those of truss.hpp.
// One pass over the terms gives the cost, the gradient and the bars, and no Jacobian is stored.
//
// One misplaced part can take many steps to open, while all the rest has converged. So where a step
// is concentrated in few points, those are fitted by themselves before the next, without a look at
// the limits: Lanzkron, Rose and Wilkes, "An analysis of approximate nonlinear elimination".
#pragma once

#include "solvers/localize/model/fit.hpp"

namespace feasor::detail::localize {

/// Returns nothing if the fit is small and may take several steps, if it has a `flattening` or a
/// calibration, or if conjugate gradients fail on one of its systems. The assembly is then at the
/// best point so far, from which `composite` goes on, with factorizations and with steps of its
/// own.
std::optional<Status> fit_if_large(Assembly& assembly, const FitSettings& settings);

}  // namespace feasor::detail::localize
