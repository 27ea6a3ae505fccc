// What a few products with random vectors tell about a matrix that is known only by its products.
#pragma once

#include <algorithm>
#include <string>
#include <vector>

#include <feasor/constraint.hpp>

#include "lib/control/random.hpp"

namespace feasor::detail {

/// Throws unless yᵀ(A·x) = xᵀ(Aᵀy) for random x and y. Returns the products' relative rounding, as
/// a test of their linearity shows it: about 1e-7 in single precision, and 0 for all that double
/// precision would leave.
double check_operator(const Operator& a, const std::string& field);

/// The squared norms of the columns, to about a third. Where they differ by no more than that, they
/// come out equal, so that scaling by them adds no noise. A zero column gets zero.
std::vector<double> estimate_column_squares(const Operator& a);

/// Writes `multiply(in, out)`, and a lower bound on the sum of each entry's terms, |A|·|in|. That
/// is the largest of a few products with other signs.
template <class Multiply>
void multiply_with_probed_terms(std::span<const double> in, std::span<double> out,
                                std::span<double> terms, Multiply multiply,
                                std::uint64_t seed = 0) {
  // Two equal terms cancel in all of these with a chance of 2⁻ⁿ.
  constexpr int sign_probes = 4;
  Random random(seed);
  std::vector<double> signed_in(in.size());
  std::ranges::fill(terms, 0.0);
  for (int probe = sign_probes; probe >= 0; --probe) {
    for (std::size_t k = 0; k < in.size(); ++k)
      signed_in[k] = probe > 0 && random.index(2) == 0 ? -in[k] : in[k];
    multiply(std::span<const double>(signed_in), out);
    for (std::size_t k = 0; k < out.size(); ++k) terms[k] = std::max(terms[k], std::abs(out[k]));
  }
}

}  // namespace feasor::detail
