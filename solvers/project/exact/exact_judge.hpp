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
#include "lib/control/team.hpp"
#include "lib/optimize/rounding.hpp"

namespace feasor::detail::project {

/// The η above, and the share of its terms that a sum may be off by.
inline constexpr double exact_share = 1e-10;
inline constexpr double share_of_tolerance = 1e-3;
inline constexpr double exact_rounding = 4 * sum_rounding;

inline double exact_share_for(double tolerance) {
  return std::min(exact_share, share_of_tolerance * tolerance);
}

/// Where an answer is written. The last two have the rows' entries and then the columns', or are
/// empty if they are not wanted.
struct Answer {
  std::span<double> x, multipliers{}, contacts{};
};

using kernels::ColumnErrors;
using kernels::RowSums;

/// The point of a row's interval at which the multiplier y is normal.
inline double contact_of(double activity, double lower, double upper, double y) {
  if (lower == upper) return lower;
  const double nearest = std::min(std::max(activity, lower), upper);
  return y > 0 ? upper : y < 0 ? lower : nearest;
}

void combine_over(Team& team, ColumnErrors& columns);

struct JudgedRow {
  double activity = 0;
  double terms = 0;         ///< |a|·|x|
  double move_terms = 0;    ///< |a|·|x − point|, or less.
  double inverse_norm = 1;  ///< 1 for an empty row.
};

class RowTests {
 public:
  /// Returns the contact.
  double add(const JudgedRow& row, double lower, double upper, double y,
             const ColumnErrors& columns) {
    const double contact = contact_of(row.activity, lower, upper, y);
    const double miss = std::abs(row.activity - std::min(std::max(row.activity, lower), upper));
    const double error =
        std::abs(row.activity - contact) - exact_rounding * (row.terms + row.move_terms);
    is_valid_ = is_valid_ && lower <= upper && row.inverse_norm > 0;
    excess_ += y * (row.activity - contact);
    worst_ = std::max(worst_, error * row.inverse_norm);
    max_violation_ = std::max(max_violation_, miss);
    // violation = miss/(terms + min(1, ‖a‖·size)), with a division only where it grows.
    const double scale =
        row.terms * row.inverse_norm + std::min(row.inverse_norm, size_of(columns));
    if (miss * row.inverse_norm > violation_ * scale) violation_ = miss * row.inverse_norm / scale;
    return contact;
  }

  void operator+=(const RowTests& other);
  void combine_over(Team& team);

  /// An answer that is not exact may do if η is a thousandth of the tolerance.
  enum class Need { exactness, tolerance };
  /// Fills in the figures. Returns whether the answer passes, and then gives it its status.
  bool conclude(const ColumnErrors& columns, double tolerance, ProjectResult& result,
                Need need = Need::exactness) const;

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
