#include <cstdio>
#include <feasor/project.hpp>

int main() {
  // x ≥ 0 and ‖(x₁ + x₂, x₁ − x₂)‖₁.₅ ≤ 1.
  const auto a = feasor::Matrix::from_rows({{1, 1}, {1, -1}});
  feasor::Projector projector({.lower = 0, .constraints = {{a, feasor::sets::ball(1, 1.5)}}});
  for (const std::vector<double>& point : {std::vector{2.0, 2.0}, std::vector{3.0, -1.0}}) {
    const auto result = projector.project(point);
    std::printf("(%.3f, %.3f) at distance %.3f\n", result.x[0], result.x[1], result.distance);
  }
}
