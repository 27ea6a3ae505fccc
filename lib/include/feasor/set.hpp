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

/// y = (z, u, v) with ‖z‖² ≤ 2·u·v and u, v ≥ 0.
FEASOR_API SetPtr rotated_cone();

/// y = (a, b, c) with b·exp(a/b) ≤ c and b > 0, and the limits of such points.
FEASOR_API SetPtr exponential_cone();

/// y = (z, u, v) with ‖z‖ ≤ uᵅ·v¹⁻ᵅ and u, v ≥ 0, for α between 0 and 1.
FEASOR_API SetPtr power_cone(double alpha);

/// The order² entries, by columns, of a symmetric positive semidefinite matrix.
FEASOR_API SetPtr psd(std::size_t order);
/// The same, with no eigenvalue below `floor`. For a positive floor, a solved projection keeps them
/// above half of it whatever the tolerance, so the matrix has a Cholesky factor.
FEASOR_API SetPtr psd_with_floor(std::size_t order, double floor);

/// y ≥ 0 and Σy = total.
FEASOR_API SetPtr simplex(double total = 1);

/// ‖y − center‖₂ = radius. Not convex.
FEASOR_API SetPtr sphere(double radius, VectorView center = {});

/// The points that lie in any of `members`. Not convex, unless there is only one.
FEASOR_API SetPtr union_of(std::vector<SetPtr> members);

/// The points of a box with at most `count` nonzeros. Not convex.
FEASOR_API SetPtr sparse(std::size_t count, VectorView lower = {}, VectorView upper = {});

/// Each run of `size` consecutive entries lies in `member`, as with many friction cones.
FEASOR_API SetPtr product(SetPtr member, std::size_t size);

/// y₁ ≤ y₂ ≤ …, or the reverse.
FEASOR_API SetPtr monotone(bool decreasing = false);

/// At most `count` entries exceed their `limit`, as in a dose-volume limit. Not convex.
FEASOR_API SetPtr few_above(std::size_t count, VectorView limit);

}  // namespace sets
}  // namespace feasor
