// The damping of a Levenberg–Marquardt iteration, and the accuracy that its steps need. The damping
// follows the ratio of each step's gain to its promise, which is the gain of the linearized
// problem: Nielsen, "Damping parameter in Marquardt's method".
#pragma once

namespace feasor::detail::composite {

/// The damping is never less, so that it stays positive where J is zero.
inline constexpr double least_damping = 1e-200;
/// A step is solved for to this share of its promise.
inline constexpr double promise_accuracy = 0.1;

class Damping {
 public:
  /// A gain counts from `decrease_tolerance` of the objective.
  explicit Damping(double decrease_tolerance);

  /// Sets the first value from the mean diagonal entry of JᵀJ. Later calls do nothing.
  void begin(double curvature, bool has_scaled_variables);
  /// Goes on from this value, at a point that was found in another way.
  void restart(double value);
  double value() const { return value_; }

  /// Learns from a step, and returns whether it is to be taken.
  bool accepts(double objective, double promised, double reached);
  /// Whether so many steps in a row were refused that none is to be had.
  bool exhausted() const;

  /// The relative residual for the next Newton system.
  double forcing() const;
  /// Whether a step promises too little to count.
  bool is_negligible(double objective, double promised) const;
  /// Whether only heavy damping has made it so. Such a step shows nothing about the point.
  bool holds_back(double objective, double promised, double curvature) const;

 private:
  double decrease_tolerance_;
  double value_ = 0;
  double forcing_;
  int rejections_ = 0;  // In a row.
};

}  // namespace feasor::detail::composite
