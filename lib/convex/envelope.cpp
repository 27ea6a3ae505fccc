#include "lib/convex/envelope.hpp"

#include <algorithm>

#include "kernels/vector.hpp"
#include "lib/control/random.hpp"
#include "lib/control/scratch.hpp"

namespace feasor::detail {
namespace {

class Wrapped final : public Enveloped {
 public:
  explicit Wrapped(ConvexFunctionPtr function) : function_(std::move(function)) {}
  double value(std::span<const double> y) const override { return function_->value(y); }
  void prox(std::span<double> y, double step) const override { function_->prox(y, step); }
  std::optional<std::size_t> dimension() const override { return function_->dimension(); }

 private:
  ConvexFunctionPtr function_;
};

}  // namespace

double Enveloped::envelope(std::span<const double> u, double lambda, std::span<double> gradient,
                           int threads) const {
  std::ranges::copy(u, gradient.begin());
  prox(gradient, lambda);
  const double at_prox = value_on(gradient, threads);
  kernels::combine(1, u, -1, gradient, gradient, threads);
  kernels::scale(1 / lambda, gradient, threads);
  return at_prox + lambda / 2 * kernels::dot(gradient, gradient, threads);
}

bool Enveloped::curvature(std::span<const double> u, double lambda,
                          std::span<const double> gradient, std::span<double> diagonal,
                          int threads) const {
  const std::span<double> probe = scratch<Enveloped>(u.size());
  const double step = 1e-6 * kernels::max_abs(u) + 1e-100;
  Random random(0);
  for (std::size_t i = 0; i < u.size(); ++i)
    probe[i] = u[i] + (random.index(2) == 0 ? step : -step);
  envelope(probe, lambda, diagonal, threads);
  const double most = lambda > 0 ? 1 / lambda : 1;
  for (std::size_t i = 0; i < u.size(); ++i) {
    diagonal[i] = std::clamp((diagonal[i] - gradient[i]) / (probe[i] - u[i]), 0.0, most);
  }
  return false;
}

std::shared_ptr<const Enveloped> enveloped(const ConvexFunctionPtr& function) {
  auto built_in = std::dynamic_pointer_cast<const Enveloped>(function);
  return built_in ? built_in : std::make_shared<Wrapped>(function);
}

}  // namespace feasor::detail
