// The convex functions that are made from a set.
#include <feasor/control.hpp>

#include "kernels/vector.hpp"
#include "lib/control/scratch.hpp"
#include "lib/convex/separable.hpp"

namespace feasor {
namespace {

class OfSet : public detail::Enveloped {
 public:
  explicit OfSet(SetPtr set) : set_(std::move(set)) {
    if (!set_ || !set_->convex()) throw Error("a convex function needs a convex set", {{"set"}});
  }
  std::optional<std::size_t> dimension() const override { return set_->dimension(); }

 protected:
  const Set& set() const { return *set_; }

  /// y − P(y), valid until the next call.
  std::span<double> excess(std::span<const double> y) const {
    const std::span<double> out = detail::scratch<OfSet>(y.size());
    std::ranges::copy(y, out.begin());
    set_->project(out);
    kernels::combine(1, y, -1, out, out);
    return out;
  }

 private:
  SetPtr set_;
};

class HalfSquaredDistance final : public OfSet {
 public:
  using OfSet::OfSet;
  double value(std::span<const double> y) const override {
    const auto offset = excess(y);
    return kernels::dot(offset, offset) / 2;
  }
  void prox(std::span<double> y, double step) const override {
    kernels::add_scaled(-step / (1 + step), excess(y), y);
  }
  bool smooth() const override { return true; }
  double envelope(std::span<const double> u, double lambda, std::span<double> gradient,
                  int /*threads*/) const override {
    std::ranges::copy(excess(u), gradient.begin());
    kernels::scale(1 / (1 + lambda), gradient);
    return (1 + lambda) / 2 * kernels::dot(gradient, gradient);
  }
};

class Distance final : public OfSet {
 public:
  using OfSet::OfSet;
  double value(std::span<const double> y) const override { return kernels::norm(excess(y)); }
  void prox(std::span<double> y, double step) const override {
    const auto offset = excess(y);
    kernels::add_scaled(-step / std::max(kernels::norm(offset), step), offset, y);
  }
  double envelope(std::span<const double> u, double lambda, std::span<double> gradient,
                  int /*threads*/) const override {
    std::ranges::copy(excess(u), gradient.begin());
    const double length = kernels::norm(gradient);
    kernels::scale(1 / std::max(length, lambda), gradient);
    return length <= lambda ? length * length / (2 * lambda) : length - lambda / 2;
  }

  // For a box the Hessian is diagonal within λ of it, and that less a rank-one term beyond.
  bool curvature(std::span<const double> u, double lambda, std::span<const double> gradient,
                 std::span<double> diagonal, int threads) const override {
    const auto* box = dynamic_cast<const detail::Box*>(&set());
    if (box == nullptr) return OfSet::curvature(u, lambda, gradient, diagonal, threads);
    const double length = value(u);
    for (std::size_t i = 0; i < u.size(); ++i) {
      diagonal[i] =
          gradient[i] != 0 || box->lower(i) == box->upper(i) ? 1 / std::max(length, lambda) : 0;
    }
    return length <= lambda;
  }
};

class SetIndicator final : public OfSet {
 public:
  using OfSet::OfSet;
  // A projection lands in the set only to rounding.
  double value(std::span<const double> y) const override {
    return kernels::norm(excess(y)) <= 1e-9 * (1 + kernels::norm(y)) ? 0 : infinity;
  }
  void prox(std::span<double> y, double /*step*/) const override { set().project(y); }
};

}  // namespace

ConvexFunctionPtr convex::half_squared_distance(SetPtr set) {
  if (const auto* box = dynamic_cast<const detail::Box*>(set.get())) {
    return std::make_shared<detail::HuberOfExcess>(*box, infinity);
  }
  return std::make_shared<HalfSquaredDistance>(std::move(set));
}

ConvexFunctionPtr convex::distance(SetPtr set) {
  return std::make_shared<Distance>(std::move(set));
}

ConvexFunctionPtr convex::indicator(SetPtr set) {
  if (const auto* box = dynamic_cast<const detail::Box*>(set.get())) {
    return std::make_shared<detail::BoxedL1>(0, *box);
  }
  return std::make_shared<SetIndicator>(std::move(set));
}

}  // namespace feasor
