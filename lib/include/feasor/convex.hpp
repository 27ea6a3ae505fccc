#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <span>

#include <feasor/export.hpp>
#include <feasor/set.hpp>
#include <feasor/vector.hpp>

namespace feasor {

/// A closed convex function, known by its proximal map. Derive from it to supply your own.
class FEASOR_API ConvexFunction {
 public:
  virtual ~ConvexFunction() = default;

  virtual double value(std::span<const double> y) const = 0;

  /// Replaces y with the z that minimizes value(z) + ‖z − y‖²/(2·step).
  virtual void prox(std::span<double> y, double step) const = 0;

  /// The length of y, or nothing if any length will do.
  virtual std::optional<std::size_t> dimension() const { return std::nullopt; }
};

using ConvexFunctionPtr = std::shared_ptr<const ConvexFunction>;

/// The built-in convex functions. Each keeps a copy of its arguments, and each set must be convex.
namespace convex {

/// ½‖y‖²
FEASOR_API ConvexFunctionPtr half_squared_norm();
/// ½dist²(y, set)
FEASOR_API ConvexFunctionPtr half_squared_distance(SetPtr set);
/// dist(y, set)
FEASOR_API ConvexFunctionPtr distance(SetPtr set);
/// Σ ½yᵢ² where |yᵢ| ≤ threshold, continued by straight lines.
FEASOR_API ConvexFunctionPtr huber(double threshold);
/// Σ weightsᵢ·|yᵢ| within the bounds, and infinity outside.
FEASOR_API ConvexFunctionPtr l1(VectorView weights = 1.0, VectorView lower = {},
                                VectorView upper = {});
/// 0 in the set, and infinity outside.
FEASOR_API ConvexFunctionPtr indicator(SetPtr set);

}  // namespace convex
}  // namespace feasor
