#include <cmath>
#include <cstdio>
#include <feasor/feasible.hpp>

// f(x, y) = |y − sin x| − 0.1 is neither smooth nor convex.
int main() {
  std::vector<double> subgradient;
  const auto function = [&](std::span<const double> x, std::vector<double>& values) {
    const double gap = x[1] - std::sin(x[0]);
    values = {std::abs(gap) - 0.1};
    subgradient = {-std::copysign(1, gap) * std::cos(x[0]), std::copysign(1, gap)};
  };
  const auto jacobian = [&](auto /*x*/) {
    return feasor::MatrixView::row_major(1, 2, subgradient);
  };
  const std::vector start{1.0, 3.0};
  const auto result = feasor::feasible({.function = function, .jacobian = jacobian},
                                       {.method = feasor::FeasibleMethod::finite, .start = start});
  std::printf("violation %g\n", result.violation);
}
