// Local search against folds and flipped nodes, which are local minima of
//
//     Σ loss(misfit of each link) + ½ Σ w²·max(sᵢⱼ − ‖pᵢ − pⱼ‖, 0)².
//
// The second sum, the separation penalty, is over pairs that are two links apart. A fold lays such
// nodes on top of each other, even where it fits all links. sᵢⱼ is the distance of separation.hpp,
// and w a share of the mean weight of the node's links.
//
// A node's score is its part of that cost as a z-score, (χ² − k)/√(2k + 1). The expected χ², k, is
// the number of its links, twice that if robust, and 0 on exact ranges. Around the nodes that score
// highest, a ball of 1, 4, 16 or 64 nodes gets a new shape and is refitted, and the shape stays if
// the cost falls. The new shape comes from multilaterating its nodes anew, one after another.
#pragma once

#include "lib/control/monitor.hpp"
#include "solvers/localize/model/fit.hpp"
#include "solvers/localize/model/neighbourhood.hpp"
#include "solvers/localize/repair/separation.hpp"

namespace feasor::detail::localize {

class Repair {
 public:
  Repair(const Graph& graph, Separation& separation, Noise noise, std::span<Point> points,
         Random& random, Monitor& monitor);

  /// Fits all these nodes together. If `lifted` and they are few, that goes by way of one more
  /// dimension, in which a fold can open.
  void relax(std::span<const Node> nodes, bool lifted);

  /// Only `movable` nodes move, and only `doubtful` ones pay the separation penalty in their score.
  /// Returns whether a shape was mended. Smaller gains may move points too.
  bool run(std::span<const char> movable, std::span<const char> doubtful);

  /// The nodes whose score from links alone is at least this, and stands out from the others'. The
  /// worst is first.
  std::vector<Node> misfitting(std::span<const char> movable, double least);

 private:
  double score(Node node, bool doubtful);
  std::vector<std::pair<double, Node>> suspects(std::span<const char> movable,
                                                std::span<const char> doubtful);
  double separation_penalty(Node node, const Point& place);
  Assembly cut(std::span<const Node> nodes, double reach);
  bool try_move(std::span<const Node> core, std::span<const char> movable);
  void regrow(std::span<const Node> core);
  void lift_and_flatten(Assembly& assembly);
  bool try_ball(Node node, std::size_t size, std::span<const char> movable);

  const Graph& graph_;
  Noise noise_;
  std::span<Point> points_;
  Random& random_;
  Monitor& monitor_;
  Separation& separation_;
  Cutter cutter_;
  Neighbourhood neighbourhood_;
  Multilateration lateration_;
  std::vector<char> removed_;  // During a move. All zero between moves.
  std::vector<char> marked_;   // In the inner half of a ball that this round has tried.
  double work_ = 0;            // In terms evaluated.
};

}  // namespace feasor::detail::localize
