// Simulated annealing on the count itself, by heat-bath sampling along a line: a move goes to one
// of the places where a row starts or ceases to hold, with a chance that falls exponentially with
// the weight violated there. It is what finds the best answers on classifiers and other data, where
// conflicts overlap too much to guide the search. Each thread has a walk of its own, and they share
// the best point between rounds.
#pragma once

#include "solvers/maxfs/local_search/annealed_walk.hpp"
#include "solvers/maxfs/model/core.hpp"
#include "solvers/maxfs/model/patience.hpp"

namespace feasor::detail::maxfs {

class Walks {
 public:
  /// `effort` multiplies the patience.
  Walks(State& state, double effort);

  /// False from the start on a system that no walk suits.
  bool worth_a_round() const { return patience_.left() > 0; }
  void run_round();
  double work() const { return patience_.spent(); }

 private:
  State& state_;
  bool by_vertices_;
  std::vector<std::unique_ptr<AnnealedWalk>> walks_;
  Patience patience_;
  GainMeter gain_;
  double round_work_ = 0;
};

}  // namespace feasor::detail::maxfs
