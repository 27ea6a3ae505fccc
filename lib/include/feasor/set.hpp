#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <span>
#include <vector>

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

  /// The same, when up to `threads` threads are free for this one projection.
  virtual void project_in_parallel(std::span<double> point, int /*threads*/) const {
    project(point);
  }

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

/// normal·y ≤ offset, and normal·y = offset.
FEASOR_API SetPtr halfspace(VectorView normal, double offset);
FEASOR_API SetPtr hyperplane(VectorView normal, double offset);

/// ‖y − center‖ₚ ≤ radius, for p from 1 to infinity.
FEASOR_API SetPtr ball(double radius, double p = 2, VectorView center = {});

/// y = (z, r) with ‖z‖ₚ ≤ r: r comes last.
FEASOR_API SetPtr cone(double p = 2);

/// The order² entries, by columns, of a symmetric positive semidefinite matrix.
FEASOR_API SetPtr psd(std::size_t order);

/// y ≥ 0 and Σy = total.
FEASOR_API SetPtr simplex(double total = 1);

/// ‖y − center‖₂ = radius. Not convex.
FEASOR_API SetPtr sphere(double radius, VectorView center = {});

/// The points that lie in any of `members`. Not convex, unless there is only one.
FEASOR_API SetPtr union_of(std::vector<SetPtr> members);

/// The points of a box with at most `count` nonzeros. Not convex.
FEASOR_API SetPtr sparse(std::size_t count, VectorView lower = {}, VectorView upper = {});

}  // namespace sets
}  // namespace feasor
