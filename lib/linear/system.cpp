#include "lib/linear/system.hpp"

#include <bit>
#include <cmath>
#include <utility>

namespace feasor::detail::linear {
namespace {

// Passes of geometric-mean scaling. Each evens out units one row further along a chain.
constexpr int scaling_passes = 4;
// Scales stay within this factor of 1, so that products of several cannot overflow.
constexpr double largest_scale = 0x1p200;
// A pass spends about this many multiply-adds on each row and column, beside their entries.
constexpr double work_per_line = 4;

// log₂|value| to within 0.09: the bits of a double, read as an integer, are a piecewise linear one.
double exponent_of(double value) {
  return static_cast<double>(std::bit_cast<std::int64_t>(std::abs(value))) * 0x1p-52 - 1023;
}

double bounded(double scale) { return std::clamp(scale, 1 / largest_scale, largest_scale); }

// Gives each row of `a` the exponent that brings the geometric mean of its entries to 1.
void centre_exponents(const Csr& a, std::span<const double> of_columns, std::span<double> of_rows,
                      int threads) {
  kernels::for_each_index(a.rows(), 1 + a.nonzeros() / (a.rows() + 1), threads, [&](std::size_t i) {
    double sum = 0;
    a.for_each_in_row(i, [&](std::size_t j, double v) { sum += exponent_of(v) + of_columns[j]; });
    of_rows[i] = -sum / static_cast<double>(std::max<std::size_t>(a.row(i).size(), 1));
  });
}

}  // namespace

void Polyhedron::clamp(std::span<double> x) const {
  for (std::size_t j = 0; j < x.size(); ++j)
    x[j] = std::clamp(x[j], bounds.lower[j], bounds.upper[j]);
}

System::System(Polyhedron polyhedron, int threads)
    : Polyhedron(std::move(polyhedron)),
      by_columns(a.transposed(threads)),
      row_scale(rows()),
      column_scale(cols()) {
  for (int pass = 0; pass < scaling_passes; ++pass) {
    centre_exponents(a, column_scale, row_scale, threads);
    centre_exponents(by_columns, row_scale, column_scale, threads);
  }
  for (double& scale : column_scale) scale = bounded(std::exp2(scale));
  kernels::for_each_index(rows(), 1 + a.nonzeros() / (rows() + 1), threads, [&](std::size_t i) {
    double largest = 0;
    a.for_each_in_row(i, [&](std::size_t j, double value) {
      largest = std::max(largest, std::abs(value) * column_scale[j]);
    });
    row_scale[i] = largest > 0 ? bounded(1 / largest) : 1;
  });
}

double System::pass_work() const {
  return static_cast<double>(a.nonzeros()) + work_per_line * static_cast<double>(rows() + cols());
}

}  // namespace feasor::detail::linear
