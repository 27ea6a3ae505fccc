// What the two wrappers of HiGHS share. Only they include this.
#pragma once

#include <Highs.h>

#include <algorithm>
#include <cmath>

#include "lib/control/checks.hpp"
#include "lib/matrix/csr.hpp"

namespace feasor::detail {

/// HiGHS drops entries up to the first figure. It refuses them from the second, and takes bounds
/// and costs from the third for infinite.
inline constexpr double least_highs_entry = 1e-12;
inline constexpr double largest_highs_entry = 1e15;
inline constexpr double highs_infinity = 1e20;
/// It counts in int, and its factors take several times the matrix.
inline constexpr std::size_t most_highs_items = std::size_t{1} << 27U;

/// Whether HiGHS takes the program. A bound that it reads as infinite only relaxes it.
inline bool fits_highs(const Csr& a, const Bounds& row_bounds, const Bounds& bounds) {
  const auto is_reachable = [](const Bounds& of) {
    return std::ranges::all_of(of.lower, [](double low) { return low < highs_infinity; }) &&
           std::ranges::all_of(of.upper, [](double high) { return high > -highs_infinity; });
  };
  return a.nonzeros() + a.rows() + a.cols < most_highs_items && is_reachable(row_bounds) &&
         is_reachable(bounds) && std::ranges::all_of(a.values, [](double value) {
           return std::abs(value) < largest_highs_entry;
         });
}

/// `columns` is the transpose of the matrix. The costs are zero.
inline HighsLp highs_program(const Csr& columns, const Bounds& row_bounds, const Bounds& bounds) {
  HighsLp lp;
  lp.num_col_ = static_cast<HighsInt>(columns.rows());
  lp.num_row_ = static_cast<HighsInt>(columns.cols);
  lp.col_cost_.resize(columns.rows());
  lp.col_lower_ = bounds.lower;
  lp.col_upper_ = bounds.upper;
  lp.row_lower_ = row_bounds.lower;
  lp.row_upper_ = row_bounds.upper;
  lp.a_matrix_.start_.assign(columns.offsets.begin(), columns.offsets.end());
  lp.a_matrix_.index_.assign(columns.indices.begin(), columns.indices.end());
  lp.a_matrix_.value_.assign(columns.values.begin(), columns.values.end());
  return lp;
}

/// Silent, and on the thread that runs it alone, so that its results repeat.
inline void set_common_options(Highs& highs) {
  highs.setOptionValue("output_flag", false);
  highs.setOptionValue("threads", 1);
  highs.setOptionValue("small_matrix_value", least_highs_entry);
}

}  // namespace feasor::detail
