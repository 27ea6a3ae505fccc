#include <algorithm>
#include <cmath>
#include <numeric>

#include <feasor/minimize.hpp>

#include "kernels/vector.hpp"
#include "lib/control/checks.hpp"

namespace feasor {
namespace {

class Entropy final : public BregmanCore {
 public:
  explicit Entropy(double total) : total_(total) { detail::require_positive("total", total); }

  void enter(std::span<double> x) const override {
    const double largest = kernels::max_abs(x);
    for (double& entry : x) entry = largest > 0 ? std::max(entry / largest, 1e-12) : 1;
    normalize(x);
  }

  // Σ x·((1 + t)·log(1 + t) − t) with t = y/x − 1, which keeps its digits as y nears x.
  double distance(std::span<const double> y, std::span<const double> x) const override {
    double sum = 0;
    for (std::size_t j = 0; j < x.size(); ++j) {
      const double t = (y[j] - x[j]) / x[j];
      sum += std::abs(t) < 1e-4 ? x[j] * t * t * (0.5 - t / 6)
                                : y[j] * std::log(y[j] / x[j]) + x[j] - y[j];
    }
    return sum;
  }

  void solve(std::span<const double> x, std::span<const double> gradient, double step,
             std::span<double> y) const override {
    if (x.empty()) return;
    const double least = std::ranges::min(gradient);
    // The floor keeps an entry able to come back.
    for (std::size_t j = 0; j < x.size(); ++j)
      y[j] = std::max(x[j] * std::exp(step * (least - gradient[j])), 1e-100 * total_);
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
  return std::make_shared<Entropy>(total);
}

}  // namespace feasor
