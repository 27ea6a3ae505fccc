// The core K(x) = Σ xⱼ·log xⱼ on a simplex. Its Bregman distance is Kullback and Leibler's, and its
// step is the multiplicative one of Beck and Teboulle, "Mirror descent and nonlinear projected
// subgradient methods for convex optimization":
//
//     yⱼ ∝ xⱼ·exp(−step·gradientⱼ).
#include <algorithm>
#include <cmath>
#include <numeric>

#include <feasor/minimize.hpp>

#include "kernels/floating_point.hpp"
#include "kernels/vector.hpp"
#include "lib/control/checks.hpp"

namespace feasor {
namespace {

// A zero entry could never grow. So none starts below the first share of the largest, and none
// falls below the second share of the total.
constexpr double least_first_entry = 1e-12;
constexpr double least_entry = 1e-100;
// Below this relative change, two terms of the series are more exact than the logarithm.
constexpr double series_reach = 1e-4;

class Entropy final : public BregmanCore {
 public:
  explicit Entropy(double total) : total_(total) { detail::require_positive("total", total); }

  void enter(std::span<double> x) const override {
    const double largest = kernels::max_abs(x);
    for (double& entry : x) entry = largest > 0 ? std::max(entry / largest, least_first_entry) : 1;
    normalize(x);
  }

  // Σ x·((1 + t)·log(1 + t) − t) with t = y/x − 1, which keeps its digits as y nears x.
  double distance(std::span<const double> y, std::span<const double> x) const override {
    double sum = 0;
    for (std::size_t j = 0; j < x.size(); ++j) {
      const double t = (y[j] - x[j]) / x[j];
      sum += std::abs(t) < series_reach ? x[j] * t * t * (0.5 - t / 6)
                                        : y[j] * std::log(y[j] / x[j]) + x[j] - y[j];
    }
    return sum;
  }

  void solve(std::span<const double> x, std::span<const double> gradient, double step,
             std::span<double> y) const override {
    if (x.empty()) return;
    const double least = std::ranges::min(gradient);
    for (std::size_t j = 0; j < x.size(); ++j)
      y[j] = std::max(x[j] * std::exp(step * (least - gradient[j])), least_entry * total_);
    normalize(y);
  }

  // How much the best vertex would lower the linearization.
  double criticality(std::span<const double> x, std::span<const double> gradient) const override {
    return x.empty() ? 0 : kernels::dot(x, gradient) / total_ - std::ranges::min(gradient);
  }

 private:
  void normalize(std::span<double> x) const {
    kernels::scale(total_ / std::accumulate(x.begin(), x.end(), 0.0), x);
  }

  double total_;
};

}  // namespace

std::shared_ptr<const BregmanCore> entropy_core(double total) {
  const kernels::DefaultArithmetic arithmetic;
  return std::make_shared<Entropy>(total);
}

}  // namespace feasor
