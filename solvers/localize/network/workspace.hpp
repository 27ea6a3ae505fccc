// What the stages on one network share: its noise and patches, the best layout, and the fits.
#pragma once

#include "solvers/localize/construction/patches.hpp"
#include "solvers/localize/repair/repair.hpp"

namespace feasor::detail::localize {

/// A fit ends when a step gains less than this share of the cost. With noise, a gain far below one
/// variance for each node moves nothing that the data can see.
inline constexpr double rough_fit = 2e-3;
inline constexpr double close_fit = 2e-5;

/// What a fit does with a sensor.
enum class FitRole : char { absent, fixed, free };

/// A first layout, and the nodes whose places in it are in doubt.
struct Draft {
  std::vector<Point> points;
  std::vector<char> doubtful;
};

class Workspace {
 public:
  explicit Workspace(Context& given);

  /// The share of the nodes in the patch that holds the anchors.
  double anchored_share() const;
  /// Whether that is nearly all of a large network, which then needs no second start.
  bool well_grown() const;
  double cost_of(const Solution& solution) const;
  Repair repair(std::span<Point> points);

  /// The fit that the answer rests on: every measurement, and the radio range if one is stated.
  /// Sensors are free where `moves` marks them. Returns whether it converged.
  bool fit_ranges(std::vector<Point>& points, std::span<const char> moves, double least_gain,
                  FitRole others = FitRole::fixed);
  bool fit_closely(std::vector<Point>& points) { return fit_ranges(points, sensors, close_gain()); }
  double close_gain() const;

  /// The caller's start, and shortest paths for the nodes that it leaves out.
  Draft draft_from_start();
  /// The anchored patch, and shortest paths for the nodes outside it.
  Draft draft_from_patch();

  Context& context;
  Graph& graph = context.graph;
  Monitor& monitor = context.monitor;
  std::vector<char> sensors;
  Noise noise = context.first_noise();
  std::vector<Patch> patches{};  ///< The first holds the anchors. With a start there are none.

 private:
  bool is_stiff() const;

  std::optional<Separation> separation_;
};

std::vector<Node> nodes_where(std::span<const char> flags);

}  // namespace feasor::detail::localize
