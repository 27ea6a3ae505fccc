#pragma once

#include "solvers/localize/neighbourhood.hpp"
#include "solvers/localize/spacing.hpp"

namespace feasor::detail::localize {

/// Finds folds and flipped nodes by the strain around them, and tries other shapes there. A shape
/// stays if it lowers the misfit of the links plus the crowding of strangers.
class Repair {
 public:
  Repair(const Graph& graph, std::span<const Patch> patches, Spacing& spacing, Noise noise,
         std::span<Point> points, Random& random, Monitor& monitor);

  /// Fits all these nodes together, by way of one more dimension if `lifted`.
  void relax(std::span<const Node> nodes, bool lifted);

  /// Only `movable` nodes move, and only `doubtful` ones are checked for crowding. Returns
  /// whether a shape was mended.
  bool run(std::span<const char> movable, std::span<const char> doubtful);

  /// How far the worst node's links miss, in standard deviations, if it stands out; otherwise 0.
  double worst_strain(std::span<const char> movable);

 private:
  enum class Move { regrow, lift, mirror };

  double strain(Node node, bool doubtful);
  std::vector<std::pair<double, Node>> strained_nodes(std::span<const char> movable,
                                                      std::span<const char> doubtful);
  double crowding(Node node, const Point& place);
  Assembly cut(std::span<const Node> nodes, double reach);
  bool try_move(std::span<const Node> core, Move move, std::span<const char> movable);
  void regrow(std::span<const Node> core);
  void mirror(std::span<const Node> core);
  void lift_and_flatten(Assembly& assembly, int threads);
  bool mend(Node node, std::size_t size, std::span<const char> movable);

  const Graph& graph_;
  std::span<const Patch> patches_;
  Noise noise_;
  std::span<Point> points_;
  Random& random_;
  Monitor& monitor_;
  Spacing& spacing_;
  Cutter cutter_;
  Neighbourhood neighbourhood_;
  Multilateration lateration_;
  std::vector<std::vector<std::uint32_t>> patches_of_;
  std::vector<char> removed_, marked_;
  double work_ = 0;
};

}  // namespace feasor::detail::localize
