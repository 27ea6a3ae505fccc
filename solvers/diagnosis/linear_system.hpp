// Plain rows and bounds, by rows and by columns, with what it costs to violate each row.
#pragma once

#include <cmath>

#include <feasor/maxfs.hpp>

#include "lib/linear/system.hpp"

namespace feasor::detail::diagnosis {

using linear::Entry;

/// Modellers write 1e20 or 1e30 for no bound. Such a bound still holds, but the search does not aim
/// at it.
inline constexpr double largest_real_bound = 1e20;
inline bool is_real_bound(double bound) { return std::abs(bound) < largest_real_bound; }

/// Whether a weight is as low as a bound, but for the rounding of their sums.
inline bool meets(double weight, double bound) { return weight <= bound * (1 + 1e-12); }
/// The same for a total violation, which is solved to six digits.
inline bool closes_gap(double total, double bound) { return total <= bound * (1 + 1e-6); }

/// A finite weight for the hard rows, which outweighs all others together.
inline double hard_weight_beside(double total) {
  return total > 0 ? std::exp2(std::ceil(std::log2(2 * total))) : 1;
}

/// A row's term in the total violation.
inline double cost_of_excess(MaxfsGoal goal, double weight, double excess) {
  if (weight == 0) return 0;
  return weight * (goal == MaxfsGoal::squares ? excess * excess : std::abs(excess));
}

/// What a search asks of a polyhedron.
struct Demands {
  double tolerance = 0;
  std::vector<double> weights{};  ///< Infinite for a hard row. With none, all rows are hard.
  /// The rows that conflicts should blame last, and may share. With none, they are the hard ones.
  std::vector<bool> trusted{};
  std::vector<bool> integer{};  ///< Empty if no column is.
  MaxfsGoal goal = MaxfsGoal::count;
  /// For each row, or empty. Rows with the same number here stand in a conflict together or not at
  /// all, and only as a conflict that needs integers.
  std::vector<std::size_t> groups{};
};
inline constexpr std::size_t no_group = ~std::size_t{0};

struct LinearSystem : linear::System, Demands {
  /// A row of weight 0 loses its bounds, since nothing is gained by keeping it. The bounds of
  /// integer columns are rounded.
  LinearSystem(linear::Polyhedron polyhedron, Demands demands, int threads);

  /// Its demands, from which a related system can be made.
  Demands demands() const;
  /// Some rows, rising, with the columns that they touch. `columns` receives those.
  LinearSystem part(std::span<const std::size_t> chosen, std::vector<std::size_t>& columns,
                    int threads) const;

  bool counts() const { return goal == MaxfsGoal::count; }
  bool is_hard(std::size_t row) const { return weights[row] >= hard_weight; }
  bool is_grouped(std::size_t row) const { return !groups.empty() && groups[row] != no_group; }
  bool violates(std::size_t row, double activity) const {
    return !(violation(row, activity) <= tolerance);
  }
  /// The weight of the rows that these activities violate.
  double violated_weight(std::span<const double> activities) const;
  /// That, or the goal's total violation. The total is 0 if every row holds, and infinite if a hard
  /// one does not.
  double cost(std::span<const double> activities) const;
  /// Moves x within its bounds, and to the nearest whole numbers where it must have them.
  void round(std::span<double> x) const;

  template <class Chosen>
  std::vector<std::size_t> rows_where(Chosen chosen) const {
    std::vector<std::size_t> found;
    for (std::size_t i = 0; i < rows(); ++i) {
      if (weights[i] > 0 && chosen(i)) found.push_back(i);
    }
    return found;
  }
  std::vector<std::size_t> hard_rows() const {
    return rows_where([&](std::size_t i) { return is_hard(i); });
  }

  /// Rows that conflict by less than the tolerance are widened by this, and then hold within it.
  double slack() const { return slack_share * tolerance; }
  static constexpr double slack_share = 0.9;

  double hard_weight = 1;      ///< Stands for infinity in `weights`.
  double typical_weight = 1;   ///< The median of those that are positive and finite.
  bool whole_weights = true;   ///< All are integers, so a bound may be rounded up.
  std::vector<bool> is_whole;  ///< For each column, also where none is and `integer` is empty.
  Bounds unrounded;            ///< The bounds as given, if `integer` was given.
};

/// The groups of `LogicRows`, whose own rows follow those of the matrix.
std::vector<std::size_t> groups_by_origin(std::span<const std::size_t> origins,
                                          std::size_t matrix_rows);

}  // namespace feasor::detail::diagnosis
