#include "lib/matrix/spectral_bound.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include "kernels/vector.hpp"

namespace feasor::detail {
namespace {

// Bisects on whether bound·I − T is positive definite. The eigenvalue is at least the largest
// diagonal entry, and at most three times that.
double top_of_tridiagonal(std::span<const double> diagonal, std::span<const double> beside) {
  double low = *std::ranges::max_element(diagonal);
  double high = diagonal.size() == 1 ? low : 3 * low;
  for (int step = 0; step < 45 && low < high; ++step) {
    const double middle = (low + high) / 2;
    double pivot = middle - diagonal[0];
    for (std::size_t k = 1; k < diagonal.size() && pivot > 0; ++k) {
      pivot = middle - diagonal[k] - beside[k - 1] / pivot * beside[k - 1];
    }
    (pivot > 0 ? high : low) = middle;
  }
  return high;
}

}  // namespace

double largest_eigenvalue_bound(std::size_t size, const Product& multiply, Random& random,
                                int threads) {
  constexpr std::size_t most_steps = 24;
  std::vector<double> previous(size), current(size), image(size), diagonal, beside;
  for (double& entry : current) entry = random.uniform(-1, 1);
  kernels::scale(1 / kernels::norm(current), current);
  double top = 0;
  while (diagonal.size() < std::min(size, most_steps)) {
    multiply(current, image);
    diagonal.push_back(kernels::dot(current, image, threads));
    top = std::max(top, diagonal.back());
    kernels::combine(1, image, beside.empty() ? 0 : -beside.back(), previous, previous, threads);
    kernels::add_scaled(-diagonal.back(), current, previous, threads);
    beside.push_back(kernels::norm(previous, threads));
    if (beside.back() <= 1e-9 * top) return top_of_tridiagonal(diagonal, beside) + beside.back();
    kernels::scale(1 / beside.back(), previous);
    std::swap(previous, current);
  }
  return size == 0 ? 0 : 1.05 * top_of_tridiagonal(diagonal, beside);
}

}  // namespace feasor::detail
