#include "solvers/composite/damping.hpp"

#include <algorithm>
#include <cmath>

namespace feasor::detail::composite {
namespace {

// The first damping, as a share of the curvature. Without scaling, that mean curvature overstates
// the one of the weaker variables. More is safer from far starts, and slower from near ones.
constexpr double first_scaled_damping = 1e-3;
constexpr double first_plain_damping = 1e-5;
// It falls by at most this factor a step. After the kth rejection in a row it grows by 2ᵏ⁺¹, with k
// at most this, and after so many there is no step to be had.
constexpr double fastest_fall = 0.1;
constexpr int steepest_growth = 6;
constexpr int most_rejections = 40;
// Newton systems get a relative residual within these bounds, which is lower the faster the
// objective falls.
constexpr double least_forcing = 1e-4;
constexpr double first_forcing = 0.01;
constexpr double most_forcing = 0.03;
// A promise below this share of the objective is rounding.
constexpr double least_promise = 1e-15;
// A step is held back if its damping is this many times the curvature, and without that it would
// promise this share of the objective.
constexpr double heavy_damping = 100;
constexpr double held_back_promise = 1e-10;

}  // namespace

Damping::Damping(double decrease_tolerance)
    : decrease_tolerance_(decrease_tolerance), forcing_(first_forcing) {}

void Damping::begin(double curvature, bool has_scaled_variables) {
  if (value_ != 0) return;
  const double share = has_scaled_variables ? first_scaled_damping : first_plain_damping;
  value_ = std::max(share * curvature, least_damping);
}

void Damping::restart(double value) {
  value_ = value;
  rejections_ = 0;
}

bool Damping::accepts(double objective, double promised, double reached) {
  if (!(promised > 0 && reached < objective)) {
    value_ *= std::ldexp(2, std::min(++rejections_, steepest_growth));
    return false;
  }
  rejections_ = 0;
  // Nielsen's rule, with a faster fall where the model is exact.
  const double ratio = (objective - reached) / promised;
  value_ = std::max(value_ * std::max(fastest_fall, 1 - std::pow(2 * ratio - 1, 3)), least_damping);
  forcing_ = std::clamp(promise_accuracy * std::sqrt(std::abs(reached / objective)), least_forcing,
                        most_forcing);
  return true;
}

bool Damping::exhausted() const { return rejections_ > most_rejections; }

// An error of η in the Newton system forgoes about η² of the decrease, and a tenth of the decrease
// tolerance may go.
double Damping::forcing() const {
  return std::max(forcing_,
                  std::min(std::sqrt(promise_accuracy * decrease_tolerance_), promise_accuracy));
}

bool Damping::is_negligible(double objective, double promised) const {
  return std::abs(promised) <= std::max(decrease_tolerance_, least_promise) * std::abs(objective);
}

bool Damping::holds_back(double objective, double promised, double curvature) const {
  const double excess = value_ / (curvature + least_damping);
  return excess > heavy_damping &&
         excess * promised > std::max(decrease_tolerance_, held_back_promise) * std::abs(objective);
}

}  // namespace feasor::detail::composite
