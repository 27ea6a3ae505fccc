#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <span>

#include <feasor/export.hpp>
#include <feasor/vector.hpp>

namespace feasor {

/// A nonempty closed set, known by its projection. Derive from it to supply your own. Solvers call
/// a set from several threads at once, so its methods must be safe for that.
class FEASOR_API Set {
 public:
  virtual ~Set() = default;

  /// Replaces `point` with a nearest point of the set.
  virtual void project(std::span<double> point) const = 0;

  /// Methods that need convexity refuse a set unless it says so here.
  virtual bool convex() const { return false; }

  /// The length of the set's points, or nothing if any length will do.
  virtual std::optional<std::size_t> dimension() const { return std::nullopt; }
};

using SetPtr = std::shared_ptr<const Set>;

/// The built-in sets. Each keeps a copy of its arguments.
namespace sets {

/// lower ≤ y ≤ upper. A bound that is left out is infinite, so `box()` is all space.
FEASOR_API SetPtr box(VectorView lower = {}, VectorView upper = {});

/// The points of a box with at most `count` nonzeros. Not convex.
FEASOR_API SetPtr sparse(std::size_t count, VectorView lower = {}, VectorView upper = {});

}  // namespace sets
}  // namespace feasor
