#include "solvers/project/central_path.hpp"

#include <algorithm>
#include <cmath>

#include "kernels/placement.hpp"

namespace feasor::detail::project {

CentralPath::CentralPath(const Polyhedron& polyhedron, SaddleSystem& system, Goal goal, int threads)
    : polyhedron_(polyhedron),
      system_(system),
      threads_(threads),
      n_(polyhedron.a.cols),
      curvature_(goal == Goal::nearest_point ? 1 : 0),
      softness_(1 - curvature_) {
  const std::size_t size = n_ + polyhedron.a.rows();
  for (std::size_t index = 0; index < size; ++index) {
    if (lower(index) == upper(index)) {
      equations_.push_back(index);
      continue;
    }
    if (std::isfinite(lower(index))) sides_.push_back({index, 1, lower(index)});
    if (std::isfinite(upper(index))) sides_.push_back({index, -1, upper(index)});
  }
  for (auto* vector :
       {&value_, &multiplier_, &inverse_weight_, &diagonal_, &pull_, &direction_.value,
        &direction_.multiplier, &candidate_.value, &candidate_.multiplier}) {
    *vector = kernels::placed_zeros(size, threads);
  }
  for (auto* vector : {&slack_, &dual_, &side_residual_, &side_weight_, &wanted_change_,
                       &direction_.slack, &direction_.dual, &candidate_.slack, &candidate_.dual}) {
    *vector = kernels::placed_zeros(sides_.size(), threads);
  }
  dual_residual_.resize(n_);
  // A corrector costs a solve, so a second one repays only where the factorization costs many.
  const double solves =
      system.factor_work() / static_cast<double>(200 * (polyhedron.a.nonzeros() + size) + 1);
  correctors_ = solves > 3 ? 2 : 1;
}

double CentralPath::lower(std::size_t index) const {
  return index < n_ ? polyhedron_.bounds.lower[index] : polyhedron_.row_bounds.lower[index - n_];
}

double CentralPath::upper(std::size_t index) const {
  return index < n_ ? polyhedron_.bounds.upper[index] : polyhedron_.row_bounds.upper[index - n_];
}

// The two sides of an index are neighbours, and stay on one thread.
template <class Body>
void CentralPath::for_each_side(Body body) {
  const auto cut = [&](std::size_t k) {
    return k > 0 && k < sides_.size() && sides_[k].index == sides_[k - 1].index ? k + 1 : k;
  };
  kernels::for_each_part(sides_.size(), 2, threads_, [&](kernels::Range part) {
    for (std::size_t k = cut(part.begin), end = cut(part.end); k < end; ++k) body(k);
  });
}

// Calls `body(index)` for the indices that stand for rows.
template <class Body>
void CentralPath::for_each_row(Body body) {
  kernels::for_each_index(value_.size() - n_, 2, threads_, [&](std::size_t i) { body(n_ + i); });
}

// Brings Ax, the multipliers of the inequalities and the residuals up to date.
void CentralPath::refresh() {
  system_.a().multiply(x(), std::span(value_).subspan(n_), threads_);
  for_each_side([&](std::size_t k) { multiplier_[sides_[k].index] = 0; });
  for_each_side([&](std::size_t k) { multiplier_[sides_[k].index] -= sides_[k].sign * dual_[k]; });
  if (softness_ > 0)
    kernels::add_scaled(-softness_, row_multipliers(), std::span(value_).subspan(n_));
  for_each_side([&](std::size_t k) {
    const Side& side = sides_[k];
    side_residual_[k] = side.sign * (value_[side.index] - side.bound) - slack_[k];
  });
  system_.a_transposed().multiply(row_multipliers(), dual_residual_, threads_);
  for (std::size_t j = 0; j < n_; ++j)
    dual_residual_[j] += curvature_ * (value_[j] - point_[j]) + multiplier_[j];
}

// Eliminating a side's slack and dual leaves its `side_weight_` on the diagonal.
bool CentralPath::factor() {
  std::ranges::fill(diagonal_, 0.0);
  for_each_side([&](std::size_t k) { diagonal_[sides_[k].index] += side_weight_[k]; });
  for (const std::size_t index : equations_)
    diagonal_[index] = index < n_ ? 1e100 : 1 / regularization_;
  // Without curvature, a proximal term on x takes its place.
  const double curvature = std::max(curvature_, 1e-3 * regularization_);
  for (std::size_t j = 0; j < n_; ++j) diagonal_[j] += curvature;
  for_each_row([&](std::size_t k) {
    inverse_weight_[k] = 1 / diagonal_[k];
    diagonal_[k] = inverse_weight_[k] + softness_;
  });
  return system_.factor(std::span(diagonal_).first(n_), std::span(diagonal_).subspan(n_));
}

// With h = wanted/dual − residual on each side, Δdual = side_weight·(h − sign·Δvalue). Summed over
// an index's sides, that is Δmultiplier = weight·Δvalue − pull.
void CentralPath::find_direction(Direction& direction, double accuracy) {
  std::ranges::fill(pull_, 0.0);
  for_each_side([&](std::size_t k) {
    direction.dual[k] = side_weight_[k] * (wanted_change_[k] / dual_[k] - side_residual_[k]);
    pull_[sides_[k].index] += sides_[k].sign * direction.dual[k];
  });
  for (const std::size_t index : equations_)
    pull_[index] = index < n_ ? 0 : (lower(index) - value_[index]) / inverse_weight_[index];
  const std::span<double> dx = std::span(direction.value).first(n_);
  kernels::combine(1, std::span(pull_).first(n_), -1, dual_residual_, dx);
  for_each_row([&](std::size_t k) { direction.multiplier[k] = pull_[k] * inverse_weight_[k]; });
  system_.solve(dx, std::span(direction.multiplier).subspan(n_), accuracy);
  for_each_row([&](std::size_t k) {
    direction.value[k] = (direction.multiplier[k] + pull_[k]) * inverse_weight_[k];
  });
  for_each_side([&](std::size_t k) {
    const double move = sides_[k].sign * direction.value[sides_[k].index];
    direction.dual[k] -= side_weight_[k] * move;
    direction.slack[k] = (wanted_change_[k] - slack_[k] * direction.dual[k]) / dual_[k];
  });
}

CentralPath::Lengths CentralPath::longest_steps(const Direction& direction) const {
  const auto steepest = [&](std::span<const double> change, std::span<const double> value) {
    return kernels::max_over_parts(sides_.size(), 2, threads_, [&](kernels::Range part) {
      double fall = 1e-30;
      for (std::size_t k = part.begin; k < part.end; ++k)
        fall = std::max(fall, -change[k] / value[k]);
      return fall;
    });
  };
  double primal = steepest(direction.slack, slack_);
  double dual = steepest(direction.dual, dual_);
  if (softness_ > 0) primal = dual = std::max(primal, dual);
  return {std::min(1.0, 0.995 / primal), std::min(1.0, 0.995 / dual)};
}

double CentralPath::complementarity() const {
  return kernels::dot(slack_, dual_, threads_) /
         static_cast<double>(std::max<std::size_t>(sides_.size(), 1));
}

double CentralPath::complementarity_after(const Direction& direction, Lengths lengths) const {
  const double sum = kernels::sum_over_parts(sides_.size(), 2, threads_, [&](kernels::Range part) {
    double products = 0;
    for (std::size_t k = part.begin; k < part.end; ++k) {
      products += (slack_[k] + lengths.primal * direction.slack[k]) *
                  (dual_[k] + lengths.dual * direction.dual[k]);
    }
    return products;
  });
  return sum / static_cast<double>(std::max<std::size_t>(sides_.size(), 1));
}

// Aims at a longer step, and pulls the products that it would spoil back toward the target.
CentralPath::Lengths CentralPath::correct_centrality(Lengths lengths, double target,
                                                     double accuracy) {
  for (int round = 0; round < correctors_ && std::min(lengths.primal, lengths.dual) < 0.8;
       ++round) {
    const double primal = std::min(1.0, lengths.primal + 0.3);
    const double dual = std::min(1.0, lengths.dual + 0.3);
    for_each_side([&](std::size_t k) {
      const double product =
          (slack_[k] + primal * direction_.slack[k]) * (dual_[k] + dual * direction_.dual[k]);
      wanted_change_[k] +=
          std::max(std::clamp(product, target / 10, 10 * target) - product, -10 * target);
    });
    find_direction(candidate_, accuracy);
    const Lengths longer = longest_steps(candidate_);
    if (longer.primal + longer.dual < 1.01 * (lengths.primal + lengths.dual)) break;
    std::swap(direction_, candidate_);
    lengths = longer;
  }
  return lengths;
}

// One Newton step on a penalty: each side pulls its value to the bound with its `side_weight_`.
bool CentralPath::solve_with_equations(double accuracy) {
  find_direction(candidate_, accuracy);
  kernels::add_scaled(1, std::span(candidate_.value).first(n_), std::span(value_).first(n_));
  return std::isfinite(kernels::norm(x()));
}

// Mehrotra's start, from a least-squares point.
bool CentralPath::start(std::span<const double> point) {
  point_ = point;
  steps_ = 0;
  regularization_ = 1e-8;
  for (std::size_t j = 0; j < n_; ++j) value_[j] = std::clamp(point[j], lower(j), upper(j));
  std::ranges::fill(multiplier_, 0.0);
  std::ranges::fill(dual_, 0.0);
  std::ranges::fill(slack_, 0.0);
  std::ranges::fill(wanted_change_, 0.0);
  refresh();
  for (std::size_t k = 0; k < sides_.size(); ++k) {
    side_residual_[k] = std::min(side_residual_[k], 0.0);
    side_weight_[k] = 1;
    dual_[k] = 1;
  }
  if (!factor() || !solve_with_equations(infinity)) return false;
  for (const std::size_t index : equations_)
    multiplier_[index] = index < n_ ? 0 : candidate_.multiplier[index];
  refresh();
  double worst = 0;
  double squares = 0;
  for (const double residual : side_residual_) worst = std::max(worst, -residual);
  for (std::size_t j = 0; j < n_; ++j) squares += std::pow(value_[j] - point[j], 2);
  const double typical = std::sqrt(squares / static_cast<double>(n_ + 1));
  const double shift = std::max({1.5 * worst, typical, 1e-12 * kernels::max_abs(x()), 1e-150});
  for (std::size_t k = 0; k < sides_.size(); ++k) {
    slack_[k] = std::max(side_residual_[k], 0.0) + shift;
    dual_[k] = 10 * shift * shift / slack_[k];
  }
  refresh();
  return true;
}

bool CentralPath::step(double accuracy) {
  // A path this long is held back by the proximal term, as when the polyhedron is very far away.
  regularization_ = std::max(regularization_ / 10, ++steps_ > 40 && softness_ == 0 ? 1e-22 : 1e-13);
  for_each_side([&](std::size_t k) {
    side_weight_[k] = dual_[k] / (slack_[k] + regularization_ * dual_[k]);
    wanted_change_[k] = -slack_[k] * dual_[k];
  });
  if (!factor()) return false;
  const double mean = complementarity();
  find_direction(direction_, infinity);
  const double predicted = complementarity_after(direction_, longest_steps(direction_));
  const double target = mean > 0 ? mean * std::clamp(std::pow(predicted / mean, 3), 1e-6, 1.0) : 0;
  for_each_side([&](std::size_t k) {
    wanted_change_[k] += target - direction_.slack[k] * direction_.dual[k];
  });
  find_direction(direction_, accuracy);
  const Lengths lengths = correct_centrality(longest_steps(direction_), target, accuracy);
  if (!std::isfinite(kernels::norm(direction_.value, threads_) +
                     kernels::norm(direction_.dual, threads_)))
    return false;
  kernels::add_scaled(lengths.primal, direction_.value, value_, threads_);
  kernels::add_scaled(lengths.primal, direction_.slack, slack_, threads_);
  kernels::add_scaled(lengths.dual, direction_.dual, dual_, threads_);
  for (const std::size_t index : equations_) {
    if (index >= n_) multiplier_[index] += lengths.dual * direction_.multiplier[index];
  }
  refresh();
  return true;
}

bool CentralPath::jump_to_face(double accuracy) {
  regularization_ = std::max(regularization_, 1e-12);
  for (std::size_t k = 0; k < sides_.size(); ++k) {
    const bool active = dual_[k] > slack_[k];
    side_weight_[k] = active ? 1 / regularization_ : regularization_;
    // An active side's slack goes to zero, and an inactive side's dual.
    side_residual_[k] = active ? side_residual_[k] + slack_[k] : dual_[k] / regularization_;
    wanted_change_[k] = 0;
  }
  if (!factor() || !solve_with_equations(accuracy)) return false;
  for (std::size_t k = 0; k < sides_.size(); ++k) {
    if (sides_[k].index < n_ && dual_[k] > slack_[k]) value_[sides_[k].index] = sides_[k].bound;
  }
  return true;
}

}  // namespace feasor::detail::project
