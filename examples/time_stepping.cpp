#include <algorithm>
#include <cstdio>
#include <feasor/project.hpp>
#include <numeric>

int main() {
  // A square wave moves round a ring. The scheme overshoots, so each step is projected onto the
  // fields within [0, 1] that have the right mass. Some of the mass leaks away.
  constexpr int cells = 100;
  std::vector<double> u(cells), next(cells);
  std::fill_n(u.begin(), 20, 1.0);
  const auto total = feasor::Matrix::from_rows({std::vector<double>(cells, 1)});
  feasor::Projector limiter({.a = total, .lower = 0, .upper = 1});
  for (int step = 1; step <= 50; ++step) {
    for (int i = 0; i < cells; ++i)
      next[i] = 0.375 * u[(i + cells - 1) % cells] + 0.75 * u[i] - 0.125 * u[(i + 1) % cells];
    const double mass = 20 - 0.1 * step;
    limiter.update({.row_lower = mass, .row_upper = mass});
    if (limiter.project_into(next, u).status != feasor::Status::solved) return 1;
  }
  const auto [least, most] = std::ranges::minmax(u);
  std::printf("mass %.6f, from %.3f to %.3f\n", std::reduce(u.begin(), u.end()), least, most);
}
