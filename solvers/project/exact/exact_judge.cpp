#include "solvers/project/exact/exact_judge.hpp"

#include <limits>

namespace feasor::detail::project {
namespace {

// Dependent rows allow multipliers of any size, which cancel. So the rounding of Aᵀy excuses an
// error of no more than this share of the longest move.
constexpr double most_excused_share = 1e-9;

}  // namespace

void combine_over(Team& team, ColumnErrors& columns) {
  team.sum_and_max({&columns.invalid, &columns.squares, &columns.normal_squares, &columns.excess},
                   columns.worst);
  for (double* largest :
       {&columns.longest_move, &columns.largest, &columns.point_size, &columns.unexcused})
    *largest = team.max(*largest);
}

void RowTests::combine_over(Team& team) {
  is_valid_ = !team.any(!is_valid_);
  team.sum_and_max({&excess_}, worst_);
  violation_ = team.max(violation_);
  max_violation_ = team.max(max_violation_);
}

void RowTests::operator+=(const RowTests& other) {
  is_valid_ = is_valid_ && other.is_valid_;
  worst_ = std::max(worst_, other.worst_);
  excess_ += other.excess_;
  violation_ = std::max(violation_, other.violation_);
  max_violation_ = std::max(max_violation_, other.max_violation_);
}

// yᵀ(A·point − z) = (Aᵀy)ᵀ(point − x) + yᵀ(A·x − z), which keeps its digits far from the origin.
bool RowTests::conclude(const ColumnErrors& columns, double tolerance, ProjectResult& result,
                        Need need) const {
  constexpr double tiny = std::numeric_limits<double>::min();
  const double excess = columns.excess + excess_;
  const double length = std::min({1.0, columns.largest, columns.longest_move});
  const double error = std::max(
      {worst_, columns.worst, columns.unexcused - most_excused_share * columns.longest_move});
  const auto allowed = [&](double share) {
    return share * length + exact_rounding * columns.longest_move;
  };
  const double share =
      need == Need::exactness ? exact_share_for(tolerance) : share_of_tolerance * tolerance;
  result.distance = std::sqrt(columns.squares);
  result.lower_bound =
      excess > 0 && result.distance > 0 ? excess / std::sqrt(columns.normal_squares) : 0;
  result.violation = violation_;
  result.max_violation = max_violation_;
  result.gap = std::abs(result.distance - result.lower_bound) /
               (result.distance + std::min(size_of(columns), 1.0) + tiny);
  // Squares that have underflowed would make the distance wrong.
  const bool is_sound =
      is_valid_ && columns.invalid == 0 &&
      std::isfinite(excess + columns.squares + columns.normal_squares) &&
      (columns.longest_move == 0 || std::isnormal(columns.squares * columns.normal_squares));
  if (!(is_sound && violation_ <= tolerance && result.gap <= tolerance)) return false;
  result.local_error = share * error / (allowed(share) + tiny);
  if (!(error <= allowed(share))) return false;
  result.status = Status::solved;
  result.exact = error <= allowed(exact_share);
  return true;
}

}  // namespace feasor::detail::project
