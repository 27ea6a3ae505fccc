#include "lib/optimize/lbfgs.hpp"

#include <algorithm>

#include "test/support/support.hpp"

namespace feasor::test {
namespace {

class Rosenbrock final : public detail::SmoothFunction {
 public:
  double evaluate(std::span<const double> x, std::span<double> out) override {
    const double bend = x[1] - x[0] * x[0];
    gradient_ = {2 * (x[0] - 1) - 400 * x[0] * bend, 200 * bend};
    if (!out.empty()) gradient(out);
    return (x[0] - 1) * (x[0] - 1) + 100 * bend * bend;
  }
  void gradient(std::span<double> out) override { std::ranges::copy(gradient_, out.begin()); }

 private:
  Vector gradient_;
};

Vector minimum_within(const detail::Bounds& bounds) {
  Rosenbrock function;
  detail::Lbfgs method(2, 1);
  method.start(function, bounds, Vector{-1.2, 1}, 1e-3);
  for (int step = 0; step < 300 && method.step(); ++step) {
  }
  return {method.x().begin(), method.x().end()};
}

}  // namespace

TEST_CASE("L-BFGS finds Rosenbrock's minimum, free and on a bound") {
  CHECK_LE(difference(minimum_within({{-9, -9}, {9, 9}}), {1, 1}), 1e-7);
  CHECK_LE(difference(minimum_within({{-9, -9}, {0.5, 9}}), {0.5, 0.25}), 1e-7);
}

}  // namespace feasor::test
