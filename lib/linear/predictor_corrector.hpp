// The step of a primal-dual interior-point method, for any symmetric cone: Mehrotra, "On the
// implementation of a primal-dual interior point method". The predictor aims at μ = 0. If it would
// leave the share σ of μ, the corrector aims at σ³·μ, with the predictor's second-order term.
#pragma once

#include <algorithm>
#include <cmath>

namespace feasor::detail::linear {

/// A program's iterate, with the algebra of its cone and its own Newton system.
class ConePath {
 public:
  virtual ~ConePath() = default;

  /// μ
  virtual double complementarity() const = 0;

  /// The rows of the Newton system are solved to `accuracy`. Here and below, false means that it
  /// cannot be solved.
  bool step(double accuracy) {
    // The target is at least this share of μ.
    constexpr double least_centring = 1e-6;
    if (!linearize()) return false;
    const double mu = complementarity();
    const Prediction predicted = predict();
    const double centring = mu > 0 ? std::pow(predicted.complementarity / mu, 3) : 0;
    return correct(mu * std::clamp(centring, least_centring, 1.0), predicted.length, accuracy);
  }

 protected:
  struct Prediction {
    double length = 0;           ///< Of the longest step that stays in the cone.
    double complementarity = 0;  ///< After that step.
  };

  /// Scales the iterate, and factors the Newton system.
  virtual bool linearize() = 0;
  virtual Prediction predict() = 0;
  /// Finds the corrected direction, and takes the step.
  virtual bool correct(double target, double predicted_length, double accuracy) = 0;
};

}  // namespace feasor::detail::linear
