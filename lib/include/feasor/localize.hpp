// Sensor positions from ranges between nodes and the known positions of a few anchors.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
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
  double distance = 0;  ///< A negative one is skipped.
  double sigma = 0;     ///< Its standard deviation, on every range or, as 0, on none.
};

struct Anchor {
  std::size_t node = 0;
  std::array<double, 3> position{};  ///< In the plane, the third entry is ignored.
};

struct LocalizeProblem {
  int dimension = 2;      ///< 2 or 3.
  std::size_t nodes = 0;  ///< Sensors and anchors together, numbered from 0.
  std::span<const Range> ranges{};
  std::span<const Anchor> anchors{};
  /// States that unlisted pairs, other than two anchors, are further apart than this.
  std::optional<double> radio_range{};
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
};

/// The enumerator's name.
FEASOR_API std::string_view to_string(Placement placement);

/// `solved`: exact ranges are met, or the fit to noisy ones is at a local minimum. `stalled`: exact
/// ranges are not all met. Whatever the status, trust `placements` for each node.
struct LocalizeResult {
  Status status = Status::stalled;
  std::vector<double> positions{};  ///< `dimension` numbers for each node; NaN if it is cut off.
  std::vector<Placement> placements{};
  std::vector<double> residuals{};  ///< The root mean square misfit of each node's accepted ranges.
  /// On request, each node's expected distance from its true place, if the noise is as estimated.
  std::vector<double> standard_errors{};
  std::vector<std::size_t> rejected{};  ///< Under `robust`, the outliers, as indices of ranges.
  std::size_t skipped = 0;              ///< Ranges that are negative, or from a node to itself.
  double residual = 0;                  ///< The root mean square misfit of all accepted ranges.
  /// The estimated standard deviation of a range: a length, a share of the range, or a multiple of
  /// its sigma. It is 0 for exact ranges.
  double noise = 0;
  std::int64_t iterations = 0;
  double seconds = 0;
  int threads = 0;
};

FEASOR_API LocalizeResult localize(const LocalizeProblem& problem,
                                   const LocalizeOptions& options = {});

}  // namespace feasor
