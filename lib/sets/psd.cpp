#include <algorithm>
#include <cmath>

#include <feasor/set.hpp>

#include "kernels/floating_point.hpp"
#include "kernels/vector.hpp"
#include "lib/control/checks.hpp"
#include "lib/control/scratch.hpp"
#include "lib/dense/lapack.hpp"
#include "lib/sets/margined.hpp"

namespace feasor {
namespace {

class Psd final : public Set, public detail::Margined {
 public:
  Psd(std::size_t order, double floor) : n_(order), floor_(floor) {
    detail::require_nonnegative("floor", floor);
    // LAPACK counts its workspace of 2n² in 32 bits.
    detail::require(order <= 30'000, "order", static_cast<double>(order), "at most 30000");
  }

  void project(std::span<double> point) const override { project_in_parallel(point, 1); }

  // With λ the eigenvalues less the floor, the projection is floor·I + Σ λvvᵀ over λ > 0, or X + Σ
  // |λ|vvᵀ over λ < 0, whichever rounds less.
  void project_in_parallel(std::span<double> x, int threads) const override {
    if (n_ == 0) return;
    const std::span<double> memory = detail::scratch<Psd>(n_ * n_ + n_);
    const std::span<double> vectors = memory.first(n_ * n_);
    const std::span<double> values = memory.last(n_);
    for_each_below([&](std::size_t below, std::size_t above) {
      vectors[below] = x[below] = x[below] / 2 + x[above] / 2;
    });
    if (!detail::symmetric_eigen(n_, vectors, values, threads)) {
      std::ranges::fill(x, std::nan(""));
      return;
    }
    for (double& value : values) value -= floor_;
    const auto negative =
        static_cast<std::size_t>(std::ranges::lower_bound(values, 0.0) - values.begin());
    const bool from_positive = -values.front() > values.back();
    const std::size_t first = from_positive ? negative : 0;
    const std::size_t last = from_positive ? n_ : negative;
    for (std::size_t k = first; k < last; ++k) {
      kernels::scale(std::sqrt(std::abs(values[k])), vectors.subspan(k * n_, n_));
    }
    if (from_positive) {
      std::ranges::fill(x, 0.0);
      for (std::size_t j = 0; j < n_; ++j) x[j * n_ + j] = floor_;
    }
    detail::add_outer_products(n_, vectors.subspan(first * n_, (last - first) * n_), x, threads);
    for_each_below([&](std::size_t below, std::size_t above) { x[above] = x[below]; });
  }

  double most_miss() const override { return floor_ > 0 ? floor_ / 2 : infinity; }
  bool convex() const override { return true; }
  std::optional<std::size_t> dimension() const override { return n_ * n_; }

 private:
  // Visits each position on or below the diagonal, with its mirror image.
  template <class Visit>
  void for_each_below(Visit visit) const {
    for (std::size_t j = 0; j < n_; ++j) {
      for (std::size_t i = j; i < n_; ++i) visit(j * n_ + i, i * n_ + j);
    }
  }

  std::size_t n_;
  double floor_;
};

}  // namespace

SetPtr sets::psd(std::size_t order) { return psd_with_floor(order, 0); }

SetPtr sets::psd_with_floor(std::size_t order, double floor) {
  const kernels::DefaultArithmetic arithmetic;
  return std::make_shared<Psd>(order, floor);
}

}  // namespace feasor
