#include "solvers/diagnosis/incumbent.hpp"

#include <cassert>
#include <cmath>
#include <utility>

#include "kernels/vector.hpp"

namespace feasor::detail::diagnosis {
namespace {

// A row up to this length is summed anew after a change. A longer one is only updated, or a single
// dense row would make every change as slow as the model is large.
constexpr std::size_t longest_resummed = 1000;
// Weights that differ by less than this share of a typical one are equal.
constexpr double weight_rounding = 1e-9;

bool accepts(Incumbent::Accept accept, double rise, const LinearSystem& system) {
  const double noise = system.counts() ? weight_rounding * system.typical_weight : 0;
  return accept == Incumbent::Accept::lighter ? rise < -noise : rise <= 0;
}

}  // namespace

void Incumbent::attach(const LinearSystem& system, std::vector<double> x) {
  system_ = &system;
  activities_.resize(system.rows());
  touched_.resize(system.rows());
  replace(std::move(x));
}

void Incumbent::replace(std::vector<double> x, double weight) {
  x_ = std::move(x);
  weight_ = weight;
  if (system_ == nullptr) return;
  assert(x_.size() == system_->cols());
  system_->round(x_);
  refresh();
}

void Incumbent::multiply(std::span<const double> x, std::span<double> activities) const {
  kernels::for_each_index(system_->rows(), 1 + system_->a.nonzeros() / (system_->rows() + 1),
                          threads_,
                          [&](std::size_t i) { activities[i] = system_->a.row_times(i, x); });
}

void Incumbent::refresh() {
  multiply(x_, activities_);
  weight_ = system_->cost(activities_);
}

std::vector<std::size_t> Incumbent::violated_rows() const {
  std::vector<std::size_t> rows;
  for (std::size_t i = 0; i < system_->rows(); ++i) {
    if (violates(i)) rows.push_back(i);
  }
  return rows;
}

bool Incumbent::consider(std::span<const double> x, Accept accept) {
  std::vector<double> point(x.begin(), x.end());
  system_->round(point);
  if (!std::isfinite(kernels::norm(point))) return false;
  std::vector<double> activities(system_->rows());
  multiply(point, activities);
  const double weight = system_->cost(activities);
  if (!accepts(accept, weight == weight_ ? 0 : weight - weight_, *system_)) return false;
  std::ranges::copy(point, x_.begin());
  std::ranges::copy(activities, activities_.begin());
  weight_ = weight;
  return true;
}

bool Incumbent::consider(std::span<const double> x, double weight, Accept accept) {
  if (!x_.empty() && (accept == Accept::lighter ? weight >= weight_ : weight > weight_))
    return false;
  if (system_ != nullptr) return consider(x, accept);
  x_.assign(x.begin(), x.end());
  weight_ = weight;
  return true;
}

bool Incumbent::consider(std::span<const Change> changes, Accept accept) {
  assert(system_->counts());
  old_values_.clear();
  old_activities_.clear();
  bool finite = true;
  for (const auto& [j, from, to] : changes) {
    const double old = old_values_.emplace_back(Entry{j, x_[j]}).value;
    x_[j] = std::clamp(old == from ? to : old + (to - from), system_->bounds.lower[j],
                       system_->bounds.upper[j]);
    finite = finite && std::isfinite(x_[j]);
    const double move = x_[j] - old;
    system_->by_columns.for_each_in_row(j, [&](std::size_t i, double value) {
      if (std::exchange(touched_[i], 1) == 0) old_activities_.push_back({i, activities_[i]});
      activities_[i] += value * move;
    });
  }
  double rise = 0;
  for (const auto& [i, old] : old_activities_) {
    touched_[i] = 0;
    if (system_->a.row(i).size() <= longest_resummed) activities_[i] = system_->a.row_times(i, x_);
    if (violates(i) != system_->violates(i, old))
      rise += violates(i) ? system_->weights[i] : -system_->weights[i];
  }
  if (finite && accepts(accept, rise, *system_)) {
    weight_ += rise;
    return true;
  }
  for (const auto& [j, value] : old_values_) x_[j] = value;
  for (const auto& [i, activity] : old_activities_) activities_[i] = activity;
  return false;
}

}  // namespace feasor::detail::diagnosis
