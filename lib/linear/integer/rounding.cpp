#include "lib/linear/integer/rounding.hpp"

#include <array>
#include <cmath>
#include <numeric>

namespace feasor::detail::linear {
namespace {

// Up to this size, doubles hold whole numbers and their sums exactly.
constexpr double largest_whole = 1e15;
// A bound this near a whole number is that number. Solvers leave their integers as far off, and
// users fix variables at what a solver returned.
constexpr double nearly_whole = 1e-6;
// Entries with up to three decimals have a divisor too. They are stored to this share.
constexpr std::array decimal_scales{1.0, 10.0, 100.0, 1000.0};
constexpr double decimal_rounding = 3e-16;
// A quotient within this share of a whole number may be that number, but for rounding.
constexpr double quotient_rounding = 1e-14;

// The greatest common divisor of the entries times `scale`, or 0 unless those are whole.
double whole_divisor(std::span<const double> entries, double scale) {
  std::int64_t divisor = 0;
  for (const double entry : entries) {
    const double size = scale * std::abs(entry);
    if (size > largest_whole || std::abs(size - std::round(size)) > decimal_rounding * size)
      return 0;
    divisor = std::gcd(divisor, static_cast<std::int64_t>(std::round(size)));
  }
  return static_cast<double>(divisor);
}

}  // namespace

double lattice_step(const Csr& a, std::size_t row, const std::vector<bool>& integer) {
  const std::span<const double> entries = a.row(row).of(a.values);
  if (!std::ranges::all_of(a.row(row).of(a.indices), [&](std::size_t j) { return integer[j]; }))
    return 0;
  if (entries.size() == 1) return std::abs(entries[0]);
  for (const double scale : decimal_scales) {
    if (const double divisor = whole_divisor(entries, scale); divisor > 0) return divisor / scale;
  }
  return 0;
}

double multiple_below(double bound, double step) {
  const double quotient = bound / step;
  if (std::abs(quotient) > largest_whole) return bound;
  return step * std::floor(quotient + quotient_rounding * std::abs(quotient));
}

void snap_bounds(Bounds& bounds, const std::vector<bool>& integer) {
  for (std::size_t j = 0; j < integer.size(); ++j) {
    if (!integer[j]) continue;
    for (double* bound : {&bounds.lower[j], &bounds.upper[j]}) {
      const double whole = std::round(*bound) + 0.0;  // Never −0.
      if (std::abs(*bound - whole) <=
          std::max(nearly_whole, 2 * decimal_rounding * std::abs(whole)))
        *bound = whole;
    }
  }
}

void round_bounds(Bounds& bounds, const std::vector<bool>& integer) {
  for (std::size_t j = 0; j < integer.size(); ++j) {
    if (!integer[j]) continue;
    bounds.lower[j] = std::ceil(bounds.lower[j]) + 0.0;  // Never −0.
    bounds.upper[j] = std::floor(bounds.upper[j]);
  }
}

std::optional<Conflict> crossed_bounds(const Bounds& bounds, const std::vector<bool>& integer,
                                       std::size_t col) {
  const double lower = bounds.lower[col];
  const double upper = bounds.upper[col];
  if (lower > upper)
    return Conflict{{}, {col}, {col}, {}, {-1, 1}, lower - upper, true, false, true};
  if (integer.empty() || !integer[col] || std::ceil(lower) <= upper) return std::nullopt;
  return Conflict{.lower_bounds = {col},
                  .upper_bounds = {col},
                  .irreducible = true,
                  .needs_integers = true,
                  .checked = true};
}

void round_rows(Polyhedron& polyhedron, const std::vector<bool>& integer, double tolerance,
                double widening) {
  for (std::size_t i = 0; i < polyhedron.rows(); ++i) {
    double& lower = polyhedron.row_bounds.lower[i];
    double& upper = polyhedron.row_bounds.upper[i];
    const double step = lattice_step(polyhedron.a, i, integer);
    lower = step > 0 ? -multiple_below(tolerance - lower, step) : lower - widening;
    upper = step > 0 ? multiple_below(upper + tolerance, step) : upper + widening;
  }
}

}  // namespace feasor::detail::linear
