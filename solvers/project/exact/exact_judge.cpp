#include "solvers/project/exact/exact_judge.hpp"

#include <limits>

namespace feasor::detail::project {
namespace {

constexpr double exact_share_of_tolerance = 1e-3;

}  // namespace

void RowTests::operator+=(const RowTests& other) {
  is_valid_ = is_valid_ && other.is_valid_;
  worst_ = std::max(worst_, other.worst_);
  excess_ += other.excess_;
  violation_ = std::max(violation_, other.violation_);
  max_violation_ = std::max(max_violation_, other.max_violation_);
}

// yᵀ(A·point − z) = (Aᵀy)ᵀ(point − x) + yᵀ(A·x − z), which keeps its digits far from the origin.
bool RowTests::conclude(const ColumnErrors& columns, double tolerance,
                        ProjectResult& result) const {
  const double excess = columns.excess + excess_;
  if (!is_valid_ || columns.invalid > 0 ||
      !std::isfinite(excess + columns.squares + columns.normal_squares))
    return false;
  // Squares that have underflowed would make the distance wrong.
  if (columns.longest_move > 0 && !std::isnormal(columns.squares * columns.normal_squares))
    return false;
  constexpr double tiny = std::numeric_limits<double>::min();
  const double share = std::min(exact_share, exact_share_of_tolerance * tolerance);
  const double length = std::min({1.0, columns.largest, columns.longest_move});
  const double allowed = share * length + exact_rounding * columns.longest_move;
  const double error = std::max(worst_, columns.worst);
  const double distance = std::sqrt(columns.squares);
  const double lower_bound =
      excess > 0 && distance > 0 ? excess / std::sqrt(columns.normal_squares) : 0;
  const double gap =
      std::abs(distance - lower_bound) / (distance + std::min(size_of(columns), 1.0) + tiny);
  if (!(error <= allowed && violation_ <= tolerance && gap <= tolerance)) return false;
  result.status = Status::solved;
  result.exact = true;
  result.distance = distance;
  result.lower_bound = lower_bound;
  result.violation = violation_;
  result.max_violation = max_violation_;
  result.gap = gap;
  result.local_error = share * error / (allowed + tiny);
  return true;
}

}  // namespace feasor::detail::project
