#include "solvers/project/exact/sparse_dual.hpp"

#include <cmath>

#include "kernels/vector.hpp"

namespace feasor::detail::project {
namespace {

// δ for the rows' own normal equations, and for the forms that divide by it.
constexpr double least_delta_by_rows = 1e-14;
constexpr double least_inverted_delta = 1e-9;
// The weight that takes a row or a column out of the system. Its powers pass over the subnormal
// numbers, which are slow.
constexpr double excluding_weight = 1e140;
constexpr std::size_t dual_column_cost = 4;

struct ColumnSums {
  void operator+=(const ColumnSums& other) {
    trial.loss += other.trial.loss;
    trial.step_squares += other.trial.step_squares;
    lengths.longest_move = std::max(lengths.longest_move, other.lengths.longest_move);
    lengths.largest = std::max(lengths.largest, other.lengths.largest);
  }

  DualProblem::Trial trial;
  DualProblem::Lengths lengths;
};

// Sets `weights[k]` to `weight_of(k)`, and returns whether any has changed.
template <class WeightOf>
bool renew(std::span<double> weights, int threads, WeightOf weight_of) {
  return kernels::sum_over_indices(weights.size(), 1, threads, [&](std::size_t k) {
           const double weight = weight_of(k);
           return std::exchange(weights[k], weight) != weight ? std::size_t{1} : 0;
         }) > 0;
}

}  // namespace

SparseDual::SparseDual(SaddleSystem& system, const Bounds& bounds, int threads)
    : system_(system), bounds_(bounds), threads_(threads) {
  for (auto* vector :
       {&point_, &now_.unclipped, &now_.x, &trial_.unclipped, &trial_.x, &change_, &d_})
    *vector = kernels::placed_zeros(system.a().cols, threads);
  for (auto* vector : {&activities_, &e_})
    *vector = kernels::placed_zeros(system.a().rows(), threads);
}

void SparseDual::start(std::span<const double> point, std::span<const double> y) {
  system_.a_transposed().multiply(y, now_.unclipped, threads_);
  kernels::scale(-1, now_.unclipped, threads_);
  kernels::fill(point_, 0, threads_);
  move_point(point);
}

void SparseDual::move_point(std::span<const double> point) {
  const auto move_part = [&](kernels::Range part) {
    Lengths lengths;
    for (std::size_t j = part.begin; j < part.end; ++j) {
      const double unclipped = now_.unclipped[j] = point[j] + (now_.unclipped[j] - point_[j]);
      const double x = now_.x[j] =
          std::min(std::max(unclipped, bounds_.lower[j]), bounds_.upper[j]);
      point_[j] = point[j];
      lengths = {std::max(lengths.longest_move, std::abs(x - point[j])),
                 std::max(lengths.largest, std::abs(x))};
    }
    return ColumnSums{{}, lengths};
  };
  now_.lengths =
      kernels::sum_over_parts(point.size(), dual_column_cost, threads_, move_part).lengths;
  system_.a().multiply(now_.x, activities_, threads_);
}

double SparseDual::distance() const {
  return std::sqrt(kernels::sum_over_indices(point_.size(), 1, threads_, [&](std::size_t j) {
    return (now_.x[j] - point_[j]) * (now_.x[j] - point_[j]);
  }));
}

// Along the step, the dual function's slope falls by Aᵀ·step times the change of x.
DualProblem::Trial SparseDual::try_step(std::span<const double> step) {
  system_.a_transposed().multiply(step, change_, threads_);
  const ColumnSums sums =
      kernels::sum_over_parts(change_.size(), dual_column_cost, threads_, [&](kernels::Range part) {
        Trial trial;
        Lengths lengths;
        for (std::size_t j = part.begin; j < part.end; ++j) {
          const double unclipped = trial_.unclipped[j] = now_.unclipped[j] - change_[j];
          const double x = trial_.x[j] =
              std::min(std::max(unclipped, bounds_.lower[j]), bounds_.upper[j]);
          const double dx = x - now_.x[j];
          trial = {trial.loss + dx * (unclipped - now_.x[j] - dx / 2),
                   trial.step_squares + change_[j] * change_[j]};
          lengths = {std::max(lengths.longest_move, std::abs(x - point_[j])),
                     std::max(lengths.largest, std::abs(x))};
        }
        return ColumnSums{trial, lengths};
      });
  trial_.lengths = sums.lengths;
  return sums.trial;
}

void SparseDual::accept() {
  std::swap(now_, trial_);
  system_.a().multiply(now_.x, activities_, threads_);
}

double SparseDual::terms(std::size_t row) const {
  double sum = 0;
  system_.a().for_each_in_row(row, [&](std::size_t j, double value) {
    sum += std::abs(value) * (std::abs(now_.x[j]) + std::abs(now_.x[j] - point_[j]));
  });
  return sum;
}

double SparseDual::least_delta() const {
  return system_.form() == SaddleSystem::Form::by_rows ? least_delta_by_rows : least_inverted_delta;
}

bool SparseDual::solve(std::span<const char> working, double delta, std::span<double> r) {
  const bool columns_differ = renew(d_, threads_, [&](std::size_t j) {
    return now_.x[j] == now_.unclipped[j] && bounds_.lower[j] < bounds_.upper[j] ? 1
                                                                                 : excluding_weight;
  });
  const bool rows_differ = renew(
      e_, threads_, [&](std::size_t i) { return working[i] != 0 ? delta : excluding_weight; });
  if (columns_differ || rows_differ || factored_delta_ != delta) {
    factored_delta_ = system_.factor(d_, e_) ? delta : 0;
    if (factored_delta_ == 0) return false;
  }
  system_.solve_for_rows(r);
  return true;
}

}  // namespace feasor::detail::project
