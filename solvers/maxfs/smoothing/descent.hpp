// One stage of smoothing: descent on Σ wᵢ·loss(dᵢ) for a loss of fixed width, where dᵢ is the
// signed distance from row i. A stage only has to follow the minimum as the width falls, so it ends
// early.
#pragma once

#include <span>
#include <string_view>

#include "lib/optimize/lbfgs.hpp"
#include "solvers/maxfs/model/search.hpp"
#include "solvers/maxfs/published/sgp.hpp"

namespace feasor::detail::maxfs {

/// A width or distance below this is taken as zero, since its square would underflow.
inline constexpr double least_length = 1e-100;
/// A sigmoid bends over about this many times its width.
inline constexpr double sigmoid_bend = 3;

/// One loss to descend on, and when to leave it.
struct Stage {
  std::string_view name;
  RowLoss loss;
  std::span<const double> weights;
  double length = 1;  ///< The distance over which the loss bends.
  int max_steps = 0;
  /// The stage ends once several steps together lower the loss by less than this share.
  double least_gain = 0;
  /// Added to the loss when `least_gain` is tested, for the rows that the stage leaves out.
  double omitted_loss = 0;
  /// If positive, a nonnegative scaled variable stays within this factor of its value, or of 1.
  double max_ratio = 0;
};

/// Lowers a stage's loss over C: by L-BFGS in a box, and by sGP_ls in any other set.
class Descent {
 public:
  explicit Descent(Search& search);

  /// Moves z, which is afterwards the last point evaluated. Until the next visit, the distances of
  /// rows that played no part may be those of an earlier step.
  void run(const Stage& stage, std::span<double> z);

  /// Whether a limit or a perfect answer has ended the search.
  bool finished() { return search_.state.finished(); }

 private:
  template <class Method>
  void iterate(Method& method, const Stage& stage, std::span<double> z);

  Search& search_;
  Lbfgs lbfgs_;
  Sgp sgp_;
  Bounds box_;  // Of the present stage.
  RecentValues recent_;
  double typical_load_;
};

}  // namespace feasor::detail::maxfs
