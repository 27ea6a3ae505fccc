#include <cmath>
#include <cstdio>
#include <feasor/composite.hpp>

// Fits a·exp(b·t) at t = 0, …, 4. The ℓ1 norm ignores the wrong sample.
int main() {
  const std::vector<double> samples{16, 8, 9, 2, 1};
  std::vector<double> slopes;
  const auto function = [&](std::span<const double> x, std::vector<double>& values) {
    values.clear();
    slopes.clear();
    for (std::size_t t = 0; t < samples.size(); ++t) {
      const double decay = std::exp(x[1] * t);
      values.push_back(x[0] * decay - samples[t]);
      slopes.insert(slopes.end(), {decay, x[0] * t * decay});
    }
  };
  const auto jacobian = [&](auto /*x*/) { return feasor::MatrixView::row_major(5, 2, slopes); };
  const auto result = feasor::composite({2, function, jacobian, feasor::convex::l1()});
  std::printf("%.3f times %.3f to the t\n", result.x[0], std::exp(result.x[1]));
}
