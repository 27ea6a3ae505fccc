/// @file
/// Sensor positions from ranges between nodes and the known positions of any anchors.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include <feasor/control.hpp>
#include <feasor/error.hpp>
#include <feasor/export.hpp>
#include <feasor/vector.hpp>

namespace feasor {

/// One measurement. A pair may be measured any number of times, in either order.
struct Range {
  std::size_t i = 0;
  std::size_t j = 0;
  double distance = 0;  ///< One that is negative or NaN is skipped.
  double sigma = 0;     ///< Its standard deviation, on every range or, as 0, on none.
};

/// Bounds on the distance between two nodes.
struct RangeInterval {
  std::size_t i = 0;
  std::size_t j = 0;
  double lower = 0;
  double upper = infinity;
  /// The standard deviation of each end, if the ranges have sigmas. With 0 the bounds must hold.
  double sigma = 0;
};

struct Anchor {
  std::size_t node = 0;
  /// In the plane, the third entry is ignored. NaN marks a coordinate that is to be found.
  std::array<double, 3> position{};
  /// The standard deviation of each coordinate, by which the fit may move it. 0 holds it.
  std::array<double, 3> sigma{};
};

/// Where the sensors lie along one axis. Equal bounds give the coordinate, such as a known height.
struct AxisBounds {
  double lower = -infinity;
  double upper = infinity;
};

struct LocalizeProblem {
  int dimension = 2;      ///< 2 or 3.
  std::size_t nodes = 0;  ///< Sensors and anchors together, numbered from 0.
  std::span<const Range> ranges{};
  std::span<const Anchor> anchors{};
  /// States that unlisted pairs, other than two anchors, are further apart than this.
  std::optional<double> radio_range{};
  std::span<const RangeInterval> intervals{};
  std::array<AxisBounds, 3> bounds{};  ///< For x, y and z. They do not apply to the anchors.
};

/// The `lpa` methods are Algorithms 24, 25 and 30 of Hu, Li and Yang, on model (4.15) if there is a
/// radio range and on (4.16) if not.
enum class LocalizeMethod { automatic, lpa_i, lpa_ii, lpa_sn };

/// How the error of a range without a sigma depends on its length.
enum class RangeNoise { absolute, relative };

struct LocalizeOptions {
  LocalizeMethod method = LocalizeMethod::automatic;
  /// An exact range is met to this share of the median range. It must be above 0, and `automatic`
  /// aims for it but accepts 1e-8.
  double tolerance = 1e-10;
  Seconds time_limit = no_time_limit;
  std::int64_t max_iterations = no_iteration_limit;  ///< Left so, the `lpa` methods take 100.
  int threads = 0;                                   ///< 0: as many as OpenMP offers the caller.
  std::uint64_t seed = 0;
  VectorView start{};   ///< As the result's `positions`. NaN marks a node without a guess.
  Callback callback{};  ///< `objective` is the stage's misfit. `x` is empty.
  RangeNoise noise = RangeNoise::absolute;
  bool robust = false;  ///< Tolerate outliers among the ranges. For `automatic` alone.
  bool standard_errors = false;
  double step = 100;  ///< The `lpa` methods' v, for a network scaled to the unit square.
  /// Take the sigmas as right only in proportion, and scale their squares by χ² over its degrees of
  /// freedom, as surveyors do.
  bool rescale_sigma = false;
  /// Fit range = scale·distance + bias, with one bias or one scale for all ranges.
  bool estimate_bias = false;
  bool estimate_scale = false;
  ShouldStop should_stop{};
  /// Each sensor has an unknown offset on all its ranges, as with times of arrival and
  /// pseudoranges. They may then be negative, and must each join a sensor and a fixed anchor.
  bool clock_offsets = false;
};

/// What the data say about a node's position.
enum class Placement {
  anchor,
  determined,       ///< Proven unique by the ranges that fit, beyond their noise.
  cut_off,          ///< No chain of ranges leads to an anchor, so it has no position.
  too_few_anchors,  ///< Its part of the network can be turned or mirrored as a whole.
  too_few_ranges,   ///< It has no more neighbours than there are dimensions.
  misfit,           ///< Its ranges do not fit the position found.
  ambiguous,        ///< It may have a mirror image, or hang on a hinge, alone or with others.
  /// As `determined`, but only up to a rigid motion or mirror image of all such nodes together.
  /// It occurs when the problem has no more anchors than dimensions.
  relative,
};

/// The enumerator's name.
FEASOR_API std::string_view to_string(Placement placement);

/// How well the ranges fix one position, to first order. A direction that no range holds makes the
/// entries infinite, and they are NaN if nothing shows the noise.
struct Uncertainty {
  std::array<double, 3> sigma{};  ///< Along x, y and z.
  std::array<std::array<double, 3>, 3> covariance{};
  double major = 0;  ///< The half axes of the standard error ellipse in the plane of x and y.
  double minor = 0;
  double angle = 0;  ///< Of the major axis, in degrees from x towards y, in [0, 180).
};

/// A mistake in the anchors that would explain why the ranges do not fit.
struct AnchorFault {
  std::size_t node = 0;
  std::optional<std::size_t> swapped_with{};  ///< Without it, the anchor is elsewhere.
  std::array<double, 3> position{};           ///< Where the ranges put `node`.
  double residual = 0;  ///< The root mean square misfit once the mistake is mended.
};

/// `solved`: exact ranges are met, or the fit to noisy ones is at a local minimum; and all bounds,
/// and intervals without a sigma, hold. `stalled`: exact ranges or such intervals are not all met.
/// `infeasible`: `short_path` shows that they cannot be.
/// Whatever the status, trust `placements` for each node.
struct LocalizeResult {
  Status status = Status::stalled;
  std::vector<double> positions{};  ///< `dimension` numbers for each node; NaN if it is cut off.
  std::vector<Placement> placements{};
  std::vector<double> residuals{};  ///< The root mean square misfit of each node's accepted ranges.
  /// On request, each node's expected distance from its true place, if the noise is as estimated.
  std::vector<double> standard_errors{};
  /// Under `robust`, the outliers, as indices of ranges; intervals count on from the last range. A
  /// fit that a limit has cut short rejects none.
  std::vector<std::size_t> rejected{};
  std::size_t skipped = 0;  ///< Ranges that are negative, NaN, or from a node to itself.
  double residual = 0;      ///< The root mean square misfit of all accepted ranges.
  /// The estimated standard deviation of a range: a length, a share of the range, or a multiple of
  /// its sigma. It is 0 for exact ranges.
  double noise = 0;
  std::int64_t iterations = 0;
  double seconds = 0;
  int threads = 0;

  std::vector<Uncertainty> uncertainties{};  ///< Of each node, with `standard_errors`.
  std::int64_t degrees_of_freedom = 0;       ///< The accepted ranges less the unknowns.
  /// Σ (misfit/sigma)² over the accepted ranges, and the chance of one so large if the sigmas are
  /// right. Without sigmas both are NaN, and the two lists are empty.
  double chi_square = std::numeric_limits<double>::quiet_NaN();
  double fit_probability = std::numeric_limits<double>::quiet_NaN();
  std::vector<double> chi_squares{};  ///< The same two for each node's own ranges.
  std::vector<double> fit_probabilities{};
  double bias = 0;  ///< As estimated: range = scale·distance + bias.
  double scale = 1;
  /// Where too few anchors leave the frame open, the nodes that define it, anchors first. The first
  /// is at the origin, the second along +x from it, the third towards +y, and the fourth on the
  /// side of +z, as far as the anchors allow. It is empty if a start gave the frame.
  std::vector<std::size_t> frame{};
  std::vector<AnchorFault> anchor_faults{};  ///< Each alone would make the ranges fit. Best first.
  /// With `clock_offsets`, each node's in range = distance + offset, and on request its standard
  /// error.
  std::vector<double> offsets{};
  std::vector<double> offset_errors{};
  /// Under `infeasible`: a path of nodes whose upper bounds add up to less than the lower bound
  /// between its ends. Two fixed anchors have their distance as both bounds.
  std::vector<std::size_t> short_path{};
  double short_path_length = 0;
  double short_path_need = 0;
};

/// A fit whose `fit_probability` is below this contradicts the sigmas.
inline constexpr double least_fit_probability = 1e-3;

/// Without anchors it finds the shape of the largest connected part.
FEASOR_API LocalizeResult localize(const LocalizeProblem& problem,
                                   const LocalizeOptions& options = {});

}  // namespace feasor
