// The one place that gives a result its status and its placements. It sees the problem and the
// returned points. From the stages it takes only whether the last fit to noisy ranges converged:
//
//   1. Test the fit against the noise, for each node and for the whole (goodness_of_fit.hpp), and
//      ask the caller whether a wrong anchor is to blame.
//   2. Prove positions unique, among the nodes that fit (uniqueness.hpp, tag_uniqueness.hpp).
//   3. State the frame, if the anchors leave it open (frame.hpp).
//   4. Find the standard errors (uncertainty.hpp).
#pragma once

#include "solvers/localize/model/context.hpp"

namespace feasor::detail::localize {

struct AnchorDiagnosis {
  std::vector<AnchorFault> faults;  ///< In the caller's numbers and units, best first.
  /// The anchors in those faults that, once mended, move the sensors by more than the noise.
  std::vector<Node> distorting;
};

/// The result, in the caller's numbers and units. It may turn the solution into the stated frame.
/// `diagnose` is called once the status is settled, so that its time cannot change that.
LocalizeResult assess(Context& context, const LocalizeProblem& problem, Solution& solution,
                      const std::function<AnchorDiagnosis()>& diagnose);

}  // namespace feasor::detail::localize
