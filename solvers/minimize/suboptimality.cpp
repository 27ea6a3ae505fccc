#include "solvers/minimize/suboptimality.hpp"

#include <algorithm>
#include <cmath>

#include "kernels/vector.hpp"
#include "lib/optimize/rounding.hpp"

namespace feasor::detail::minimize {
namespace {

// Conjugate gradients get this many steps, and twice as many as the method has taken to get here.
constexpr std::int64_t least_bound_steps = 300;
// They start again this often at most, with the variables that their kinks have let go.
constexpr int most_releases = 8;
// A slope of this share of ‖aⱼ‖·‖ρ‖ counts as zero. Rounding
// leaves about a hundredth of it. Columns that are independent by less are not told apart.
constexpr double flat_cosine = 2e-13;

// ½(1 − t)²‖ρ‖² + Σ [gⱼ(xⱼ) + gⱼ*(u) − u·xⱼ] with u = −t·∇ⱼf. No term is negative.
double duality_gap(const BoxedL1& g, const Point& at) {
  double t = 1;
  for (std::size_t j = 0; j < at.x.size(); ++j) {
    const double bound = at.gradient[j] > 0 ? g.box().lower(j) : g.box().upper(j);
    if (std::isinf(bound) && at.gradient[j] != 0)
      t = std::min(t, g.weight(j) / std::abs(at.gradient[j]));
  }
  double gap = (1 - t) * (1 - t) * at.f;
  for (std::size_t j = 0; j < at.x.size(); ++j) {
    double most = 0;
    // The supremum in the conjugate is at a kink.
    for (const double y : {g.box().lower(j), g.box().clamp(j, 0), g.box().upper(j)}) {
      if (std::isinf(y)) continue;
      most = std::max(most, t * at.gradient[j] * (at.x[j] - y) +
                                g.weight(j) * (std::abs(at.x[j]) - std::abs(y)));
    }
    gap += most;
  }
  return gap;
}

class TangentBound {
 public:
  TangentBound(Objective& objective, const Point& at, const Preconditioner& precondition,
               Monitor& monitor)
      : fit_(*objective.least_squares()),
        g_(*objective.separable()),
        x_(at.x),
        precondition_(precondition),
        monitor_(monitor),
        residual_(fit_.b().size()),
        image_(residual_),
        gradient_(at.gradient),
        tangents_(x_.size()),
        slopes_(tangents_),
        direction_(tangents_),
        freed_(x_.size()) {
    fit_.multiply(x_, residual_);
    kernels::add_scaled(-1, fit_.b(), residual_);
    first_length_ =
        fit_.team().alone() ? kernels::norm(residual_) : std::sqrt(fit_.squares(residual_));
  }

  // Whether the freed problem gains no more than `allowed`.
  bool is_within(double allowed) {
    left_ = allowed;
    for (int round = 0; round < most_releases; ++round) {
      if (!release() && round > 0) return true;
      if (!descend()) return false;
    }
    return false;
  }

 private:
  bool is_flat(std::size_t j, double slope) const {
    return std::abs(slope) <= flat_cosine * first_length_ * std::sqrt(fit_.column_squares()[j]);
  }

  // Returns whether any variable is newly freed.
  bool release() {
    bool any = false;
    for (std::size_t j = 0; j < x_.size(); ++j) {
      if (freed_[j] != 0) continue;
      tangents_[j] = g_.nearest_subgradient(j, x_[j], -gradient_[j]);
      if (g_.has_kink(j, x_[j]) && is_flat(j, gradient_[j] + tangents_[j])) continue;
      freed_[j] = 1;
      any = true;
    }
    return any;
  }

  // Returns whether all slopes are flat.
  bool measure_slopes() {
    bool flat = true;
    for (std::size_t j = 0; j < x_.size(); ++j) {
      slopes_[j] = freed_[j] != 0 ? gradient_[j] + tangents_[j] : 0;
      flat = flat && is_flat(j, slopes_[j]);
    }
    return flat;
  }

  // Returns whether the minimum is reached within the gain that is left.
  bool descend() {
    std::vector<double> scaled(x_.size());
    double previous = infinity;
    const std::int64_t most_steps = least_bound_steps + 2 * monitor_.iterations();
    for (std::int64_t step = 0; !measure_slopes(); ++step) {
      if (step == most_steps || (step > 0 && fit_.team().any(monitor_.seconds_left() < 0)))
        return false;
      scaled = slopes_;
      if (precondition_) precondition_(scaled);
      for (std::size_t j = 0; j < x_.size(); ++j)
        scaled[j] = freed_[j] == 0 ? 0 : scaled[j] / (precondition_ ? 1 : fit_.column_squares()[j]);
      const double weighted = kernels::dot(slopes_, scaled);
      kernels::combine(-1, scaled, weighted / previous, direction_, direction_);
      previous = weighted;
      fit_.multiply(direction_, image_);
      const double slope = kernels::dot(slopes_, direction_);
      const double length = -slope / fit_.squares(image_);
      left_ += length * slope / 2;
      if (!(left_ >= 0)) return false;
      kernels::add_scaled(length, image_, residual_);
      fit_.multiply_transposed(residual_, gradient_);
    }
    return true;
  }

  LeastSquares& fit_;
  const BoxedL1& g_;
  std::span<const double> x_;
  const Preconditioner& precondition_;
  Monitor& monitor_;
  std::vector<double> residual_, image_, gradient_, tangents_, slopes_, direction_;
  std::vector<char> freed_;
  double first_length_ = 0;
  double left_ = 0;
};

}  // namespace

bool is_near_least(Objective& objective, const Point& at, double tolerance,
                   const Preconditioner& precondition, Monitor& monitor) {
  LeastSquares& fit = *objective.least_squares();
  // The rounding of ρ grows with x, but a huge x must not excuse a poor fit.
  const double data = fit.squares(fit.b());
  double terms = data;
  for (std::size_t j = 0; j < at.x.size(); ++j)
    terms += fit.column_squares()[j] * at.x[j] * at.x[j];
  double noise = sum_rounding * sum_rounding * terms;
  if (data > 0) noise = std::min(noise, tolerance * data);
  const double negligible = tolerance * tolerance * std::min(data, 1.0);
  const double allowed = tolerance * at.objective + (noise + negligible) / 2;
  return duality_gap(*objective.separable(), at) <= allowed ||
         TangentBound(objective, at, precondition, monitor).is_within(allowed);
}

}  // namespace feasor::detail::minimize
