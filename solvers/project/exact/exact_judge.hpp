// The judge of the methods that end at the projection itself, on plain rows and bounds. It takes
// one pass over the caller's columns and one over the rows, and allocates nothing. What it does not
// pass goes on to the other methods and to their judge, task.hpp.
//
// x must lie within its bounds, and meet the optimality conditions entry by entry:
//
//     stationarity      |x − point + W⁻¹(Aᵀy + z)| ≤ η·ℓ + rounding
//     complementarity   |a·x − contact|            ≤ η·ℓ·‖a‖ + rounding
//
// Here z is the best multiplier for a bound that x is on, a row's contact is the bound that its
// multiplier leans on, and ℓ is the least of 1, ‖x‖∞ and ‖x − point‖∞. With η at most 1e-10 and a
// thousandth of the tolerance, these are stricter than the tests of local_error.hpp. `violation`
// and `gap` must meet the tolerance as there.
#pragma once

#include <algorithm>
#include <cmath>
#include <span>

#include <feasor/project.hpp>

#include "kernels/optimality.hpp"
#include "lib/optimize/rounding.hpp"

namespace feasor::detail::project {

/// The η above, and the share of its terms that a sum may be off by.
inline constexpr double exact_share = 1e-10;
inline constexpr double exact_rounding = 4 * sum_rounding;

/// Where an answer is written. The last two have the rows' entries and then the columns', or are
/// empty if they are not wanted.
struct Answer {
  std::span<double> x, multipliers{}, contacts{};
};

using kernels::ColumnErrors;
using kernels::RowSums;

class RowTests {
 public:
  /// Returns the contact.
  double add(const RowSums& row, double lower, double upper, double y,
             const ColumnErrors& columns) {
    const double nearest = std::min(std::max(row.activity, lower), upper);
    const double contact = lower == upper || y == 0 ? nearest : y > 0 ? upper : lower;
    const double miss = std::abs(row.activity - nearest);
    const double error =
        std::abs(row.activity - contact) - exact_rounding * (row.terms + row.move_terms);
    is_valid_ = is_valid_ && lower <= upper && row.squares < infinity;
    excess_ += y * (row.activity - contact);
    if (error > 0) worst_ = std::max(worst_, error / std::sqrt(row.squares));
    max_violation_ = std::max(max_violation_, miss);
    if (miss > violation_ * row.terms)
      violation_ =
          std::max(violation_,
                   miss / (row.terms + std::min(1.0, std::sqrt(row.squares) * size_of(columns))));
    return contact;
  }

  void operator+=(const RowTests& other);

  /// Returns whether the answer passes. If so it fills in the status and the figures.
  bool conclude(const ColumnErrors& columns, double tolerance, ProjectResult& result) const;

 private:
  static double size_of(const ColumnErrors& columns) {
    return std::max(columns.largest, columns.point_size);
  }

  bool is_valid_ = true;
  double worst_ = 0;  // Of complementarity, less its row's rounding, over ‖a‖.
  double excess_ = 0;
  double violation_ = 0;
  double max_violation_ = 0;
};

}  // namespace feasor::detail::project
