#include "solvers/project/sparse/ray.hpp"

#include <cmath>

#include "kernels/vector.hpp"
#include "lib/control/checks.hpp"

namespace feasor::detail::project {
namespace {

// A column without the bound that it needs must cancel to this share of its terms.
constexpr double cancelled_share = 1e-13;
// The contradiction must be this share of its own terms, and rule out this many times the data.
constexpr double contradicting_share = 1e-11;
constexpr double proven_distance_ratio = 1e6;
// Smaller multipliers than this share of the largest are noise.
constexpr double least_ray_share = 1e-9;
constexpr int ray_refinements = 3;
constexpr double refining_reduction = 1e-5;

bool is_real_bound(double bound) { return std::abs(bound) < infinite_bound; }

}  // namespace

Ray::Ray(DualMatrix& matrix, const ProblemVectors& problem, Team& team, int threads,
         std::span<const double> y)
    : matrix_(matrix),
      problem_(problem),
      team_(team),
      threads_(threads),
      y_(y.begin(), y.end()),
      normal_(matrix.cols()),
      terms_(matrix.cols()) {}

bool Ray::proves(const Answer& answer, ProjectResult& result) {
  const ProblemVectors& p = problem_;
  const auto row_bound = [&](std::size_t i) { return y_[i] > 0 ? p.row_upper[i] : p.row_lower[i]; };
  const auto bound = [&](std::size_t j) { return normal_[j] < 0 ? p.upper[j] : p.lower[j]; };
  const double noise = least_ray_share * team_.max(kernels::max_abs(y_, threads_));
  double excess = 0, sizes = 0, left_squares = 0, data_squares = 0, uncancelled = 0;
  const auto add = [&](double term) {
    excess += term;
    sizes += std::abs(term);
  };
  for (std::size_t i = 0; i < p.rows; ++i) {
    if (std::abs(y_[i]) <= noise || !is_real_bound(row_bound(i))) y_[i] = 0;
    if (y_[i] != 0) add(-y_[i] * row_bound(i));
  }
  matrix_.multiply_transposed_with_terms(y_, normal_, terms_);
  for (std::size_t j = 0; j < p.cols; ++j) {
    const bool is_held = is_real_bound(bound(j));
    const double value = is_held ? bound(j) : p.point[j];
    add(normal_[j] * value);
    // The rounding of Aᵀy counts against the contradiction.
    excess -= exact_rounding * terms_[j] * std::abs(value);
    data_squares += p.weights[j] * (p.point[j] * p.point[j] + answer.x[j] * answer.x[j]);
    if (is_held) continue;
    left_squares += normal_[j] * normal_[j] / p.weights[j];
    if (std::abs(normal_[j]) > cancelled_share * terms_[j]) uncancelled = 1;
  }
  team_.sum_and_max({&excess, &sizes, &left_squares, &data_squares}, uncancelled);
  const double distance = excess / std::sqrt(left_squares);
  is_promising_ = excess > contradicting_share * sizes && distance > std::sqrt(data_squares);
  if (!is_promising_ || uncancelled > 0 ||
      !(distance >= 2 * proven_distance_ratio * std::sqrt(data_squares)))
    return false;

  result.status = Status::infeasible;
  result.lower_bound = distance;
  result.exact = false;
  for (std::size_t i = 0; i < p.rows; ++i) {
    if (!answer.multipliers.empty()) answer.multipliers[i] = y_[i];
    if (!answer.contacts.empty())
      answer.contacts[i] = contact_of(0, p.row_lower[i], p.row_upper[i], y_[i]);
  }
  for (std::size_t j = 0; j < p.cols; ++j) {
    const bool is_held = is_real_bound(bound(j));
    if (!answer.multipliers.empty()) answer.multipliers[p.rows + j] = is_held ? -normal_[j] : 0;
    if (!answer.contacts.empty()) answer.contacts[p.rows + j] = is_held ? bound(j) : answer.x[j];
  }
  return true;
}

bool Ray::refine(StepSolver& solver, std::span<const double> free_weights, RowSystem system) {
  std::vector<double> diagonal(y_.size()), correction(y_.size());
  for (std::size_t i = 0; i < y_.size(); ++i)
    diagonal[i] = y_[i] != 0 ? solver.least_delta() : infinity;
  system.diagonal = diagonal;
  system.reduction = refining_reduction;
  for (int round = 0; round < ray_refinements; ++round) {
    matrix_.multiply_normal(free_weights, y_, correction);
    for (std::size_t i = 0; i < y_.size(); ++i) correction[i] *= y_[i] != 0 ? system.scales[i] : 0;
    system.has_changed = round == 0;
    if (!solver.solve(free_weights, system, correction)) return round > 0;
    for (std::size_t i = 0; i < y_.size(); ++i) y_[i] -= system.scales[i] * correction[i];
  }
  return true;
}

}  // namespace feasor::detail::project
