// The rotated, power and exponential cones. A point is the sum of its projection p and a part d in
// the polar cone, with pᵀd = 0 (Moreau). Where p is on the curved boundary, d is a multiple of the
// normal there, which leaves one equation in one unknown. The equations are those of Hien,
// "Differential properties of Euclidean projection onto power cone", and of Friberg, "Projection
// onto the exponential cone: a univariate root-finding problem".
#include <algorithm>
#include <cmath>
#include <numbers>
#include <tuple>
#include <utility>

#include <feasor/control.hpp>

#include "kernels/floating_point.hpp"
#include "kernels/vector.hpp"
#include "lib/control/checks.hpp"
#include "lib/sets/norm_projection.hpp"

namespace feasor {
namespace {

// The root of a rising function between two points, to the last bit. Secant steps that keep it
// bracketed, with the Illinois rule, take turns with halving when they are slow.
template <class Rising>
double rising_root(double low, double high, Rising function) {
  constexpr int most_steps = 400;
  constexpr int halving_turn = 4;
  double below = function(low);
  double above = function(high);
  if (!(below < 0)) return low;
  if (!(above > 0)) return high;
  int last_side = 0;
  for (int step = 1; step <= most_steps; ++step) {
    double at = low + (high - low) * (below / (below - above));
    if (step % halving_turn == 0 || !(at > low && at < high)) at = low + (high - low) / 2;
    const double value = function(at);
    if (value == 0 || !(at > low && at < high)) return at;
    const int side = value < 0 ? -1 : 1;
    (side < 0 ? low : high) = at;
    (side < 0 ? below : above) = value;
    if (std::exchange(last_side, side) == side) (side < 0 ? above : below) /= 2;
  }
  return low;
}

void require_tail(std::size_t size) {
  detail::require(size >= 2, "the length of a rotated or power cone", static_cast<double>(size),
                  "at least 2");
}

// A turn by 45° makes it the second-order cone.
class RotatedCone final : public Set, public detail::SecondOrder {
 public:
  void project(std::span<double> y) const override {
    require_tail(y.size());
    double& u = y[y.size() - 2];
    double& v = y.back();
    std::tie(u, v) = std::pair(turn * (u - v), turn * (u + v));
    detail::Cone(2).project(y);
    std::tie(u, v) = std::pair(std::max(turn * (v + u), 0.0), std::max(turn * (v - u), 0.0));
  }
  bool convex() const override { return true; }
  std::vector<Entry> cone_map(std::size_t size) const override {
    require_tail(size);
    return with_tail({{size - 2, 2, {turn, turn}}, {size - 2, 2, {turn, -turn}}}, size - 2);
  }

 private:
  static constexpr double turn = std::numbers::sqrt2 / 2;
};

class PowerCone final : public Set {
 public:
  explicit PowerCone(double alpha) : alpha_(alpha) { detail::require_fraction("alpha", alpha); }

  // With n = ‖z‖ and r that of the projection, u moves to the root ũ of ũ·(ũ − u) = α·r·(n − r),
  // and v likewise. r solves ũᵅ·ṽ¹⁻ᵅ = r. The unknown is the logarithm of r/(n − r), which keeps
  // the digits of whichever is small.
  void project(std::span<double> y) const override {
    require_tail(y.size());
    const std::span<double> z = y.first(y.size() - 2);
    const double unit = kernels::max_abs(y);
    if (unit == 0) return;
    const double n = kernels::norm(z) / unit;
    const double u = y[z.size()] / unit;
    const double v = y.back() / unit;
    if (u >= 0 && v >= 0 && n <= mean(u, v)) return;
    if (u <= 0 && v <= 0 && n <= mean(-u / alpha_, -v / (1 - alpha_))) {
      std::ranges::fill(y, 0.0);
      return;
    }
    double r = 0, moved_u = std::max(u, 0.0), moved_v = std::max(v, 0.0);
    const auto excess = [&](double odds) {
      r = n / (1 + std::exp(-odds));
      const double product = r * (n / (1 + std::exp(odds)));
      moved_u = positive_root(u, alpha_ * product);
      moved_v = positive_root(v, (1 - alpha_) * product);
      return std::log(r) - std::log(mean(moved_u, moved_v));
    };
    if (n > negligible) excess(rising_root(-widest_odds, widest_odds, excess));
    // Beyond the widest odds, the mean is so steep that a vanishing move of u or v makes it up.
    kernels::scale(n > 0 ? r / n : 0, z);
    y[z.size()] = unit * moved_u;
    y.back() = unit * moved_v;
  }
  bool convex() const override { return true; }

 private:
  static constexpr double widest_odds = 200;
  static constexpr double negligible = 1e-30;

  double mean(double u, double v) const { return std::pow(u, alpha_) * std::pow(v, 1 - alpha_); }
  // Of t·(t − b) = c, without cancellation.
  static double positive_root(double b, double c) {
    const double root = std::sqrt(b * b + 4 * c);
    return b >= 0 ? (b + root) / 2 : 2 * c / (root - b);
  }

  double alpha_;
};

class ExponentialCone final : public Set {
 public:
  void project(std::span<double> y) const override {
    const double unit = kernels::max_abs(y);
    if (unit == 0) return;
    const Triple v{y[0] / unit, y[1] / unit, y[2] / unit};
    const auto [a, b, c] = v;
    if (b > 0 && b * std::exp(a / b) <= c) return;
    // The flat part of the boundary, and the point straight above on the curved one. They are exact
    // where the ratio ρ below is too large for an exponential.
    Triple best{std::min(a, 0.0), 0, std::max(c, 0.0)};
    const auto consider = [&](const Triple& p) {
      if (is_nearer(p, best, v)) best = p;
    };
    if (a > 0 && a * std::exp(b / a - 1) <= -c) {
      best = {};
    } else if (a > 0 || b > 0) {
      if (b > 0) consider({a, b, b * std::exp(a / b)});
      if (const auto p = on_curve(v)) best = *p;
    }
    for (std::size_t k = 0; k < 3; ++k) y[k] = unit * best[k];
  }
  bool convex() const override { return true; }
  std::optional<std::size_t> dimension() const override { return 3; }

 private:
  using Triple = std::array<double, 3>;
  static constexpr double widest_ratio = 300;

  static bool is_nearer(const Triple& p, const Triple& q, const Triple& v) {
    double difference = 0;
    for (std::size_t k = 0; k < 3; ++k) difference += (p[k] - q[k]) * (p[k] + q[k] - 2 * v[k]);
    return difference < 0;
  }

  // v = s·(ρ, 1, exp ρ) + t·(1, 1 − ρ, −exp −ρ). The first two entries give s and t, which must be
  // positive, and the third is the equation. Nothing, if its root is beyond the widest ratio.
  static std::optional<Triple> on_curve(const Triple& v) {
    const double a = v[0], b = v[1], c = v[2];
    const auto excess = [&](double rho) {
      const double determinant = rho * (rho - 1) + 1;
      const double s = std::max((rho - 1) * a + b, 0.0) / determinant;
      const double t = std::max(a - rho * b, 0.0) / determinant;
      return std::asinh(s * std::exp(rho) - t * std::exp(-rho) - c);
    };
    const double low = std::max(a > 0 ? 1 - b / a : -infinity, -widest_ratio);
    const double high = std::min(b > 0 ? a / b : infinity, widest_ratio);
    if (!(low < high)) return std::nullopt;
    const double rho = rising_root(low, high, excess);
    if (std::abs(rho) == widest_ratio) return std::nullopt;
    const Triple ray{rho, 1, std::exp(rho)};
    const double s = std::max(kernels::dot(ray, v), 0.0) / kernels::dot(ray, ray);
    return Triple{s * ray[0], s, s * ray[2]};
  }
};

}  // namespace

SetPtr sets::rotated_cone() { return std::make_shared<RotatedCone>(); }
SetPtr sets::power_cone(double alpha) {
  const kernels::DefaultArithmetic arithmetic;
  return std::make_shared<PowerCone>(alpha);
}
SetPtr sets::exponential_cone() { return std::make_shared<ExponentialCone>(); }

}  // namespace feasor
