#include <cstdio>
#include <feasor/minimize.hpp>

// Rosenbrock's valley, with x ≤ 0.5.
int main() {
  const auto smooth = [](std::span<const double> x, std::span<double> gradient) {
    const double bend = x[1] - x[0] * x[0];
    gradient[0] = 2 * (x[0] - 1) - 400 * x[0] * bend;
    gradient[1] = 200 * bend;
    return (x[0] - 1) * (x[0] - 1) + 100 * bend * bend;
  };
  const auto result =
      feasor::minimize({.smooth = smooth,
                        .penalty = feasor::convex::indicator(feasor::sets::box({}, 0.5)),
                        .variables = 2});
  std::printf("(%.3f, %.3f)\n", result.x[0], result.x[1]);
}
