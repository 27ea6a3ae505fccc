#pragma once

#include <functional>
#include <span>

#include "lib/control/random.hpp"

namespace feasor::detail {

using Product = std::function<void(std::span<const double> x, std::span<double> out)>;

/// A bound from above on the largest eigenvalue of a positive semidefinite matrix, by Lanczos's
/// method. It is exact if the Krylov space closes, as it does for small matrices. Otherwise it is
/// the estimate plus 5%, which a random start misses only with a tiny probability.
double largest_eigenvalue_bound(std::size_t size, const Product& multiply, Random& random,
                                int threads);

}  // namespace feasor::detail
