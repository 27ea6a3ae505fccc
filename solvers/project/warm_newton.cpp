#include "solvers/project/warm_newton.hpp"

#include <cmath>

#include "lib/control/machine.hpp"

namespace feasor::detail::project {
namespace {

constexpr std::string_view newton_name = "newton";
// The multiply-adds of judging a row or a column, beside its entries.
constexpr std::size_t judged_line_cost = 8;

}  // namespace

WarmNewton::WarmNewton(const StoredProblem& problem, int threads)
    : problem_(problem),
      threads_(threads),
      by_columns_(problem.a().transposed(threads, &sources_)),
      system_(problem.a(), factor_memory_limit(), threads, SaddleSystem::Choice::any_form),
      units_(problem.a().cols),
      row_scales_(problem.a().rows()),
      scaled_values_(problem.a().nonzeros()),
      rows_(problem.row_bounds()),
      bounds_(problem.bounds()),
      dual_(system_, bounds_, threads),
      newton_(row_scales_.size()),
      scaled_point_(units_.size()),
      scaled_y_(row_scales_.size()),
      y_(row_scales_.size()) {
  scale_matrix();
  scale_bounds(true, true);
}

void WarmNewton::scale_matrix() {
  const Csr& a = problem_.a();
  kernels::for_each_index(units_.size(), judged_line_cost, threads_,
                          [&](std::size_t j) { units_[j] = 1 / std::sqrt(problem_.weights()[j]); });
  has_units_ = std::ranges::any_of(units_, [](double unit) { return unit != 1; });
  kernels::for_each_index(a.rows(), judged_line_cost + a.row_cost(), threads_, [&](std::size_t i) {
    double squares = 0;
    for (std::size_t k = a.offsets[i]; k < a.offsets[i + 1]; ++k) {
      scaled_values_[k] = a.values[k] * units_[a.indices[k]];
      squares += scaled_values_[k] * scaled_values_[k];
    }
    row_scales_[i] = squares > 0 ? 1 / std::sqrt(squares) : 1;
    for (double& value : a.row(i).of(scaled_values_)) value *= row_scales_[i];
  });
  system_.set_values(scaled_values_);
  dual_.forget_factor();
  forget();
}

void WarmNewton::scale_bounds(bool of_rows, bool of_columns) {
  for (std::size_t i = 0; i < row_scales_.size() && of_rows; ++i) {
    rows_.lower[i] = row_scales_[i] * problem_.row_bounds().lower[i];
    rows_.upper[i] = row_scales_[i] * problem_.row_bounds().upper[i];
    if (scaled_y_[i] != 0 && std::isinf(scaled_y_[i] > 0 ? rows_.upper[i] : rows_.lower[i]))
      forget();
  }
  for (std::size_t j = 0; j < units_.size() && of_columns; ++j) {
    bounds_.lower[j] = problem_.bounds().lower[j] / units_[j];
    bounds_.upper[j] = problem_.bounds().upper[j] / units_[j];
  }
}

void WarmNewton::update(const ProjectUpdate& changes) {
  if (changes.values.has_value()) {
    kernels::for_each_index(sources_.size(), 2, threads_, [&](std::size_t k) {
      by_columns_.values[k] = problem_.a().values[sources_[k]];
    });
  }
  const bool rescales = changes.values.has_value() || changes.weights.has_value();
  if (rescales) scale_matrix();
  scale_bounds(
      rescales || changes.row_lower.has_value() || changes.row_upper.has_value(),
      changes.weights.has_value() || changes.lower.has_value() || changes.upper.has_value());
}

void WarmNewton::start(std::span<const double> point, std::span<const double> y) {
  if (has_units_) {
    kernels::for_each_index(point.size(), 2, threads_,
                            [&](std::size_t j) { scaled_point_[j] = point[j] / units_[j]; });
    point = scaled_point_;
  }
  if (steps_since_start_++ < most_steps_since_start) return dual_.move_point(point);
  steps_since_start_ = 0;
  for (std::size_t i = 0; i < y.size(); ++i)
    scaled_y_[i] =
        std::isfinite(y[i] > 0 ? rows_.upper[i] : rows_.lower[i]) ? y[i] / row_scales_[i] : 0;
  dual_.start(point, scaled_y_);
}

// An entry that is on a bound, or has not moved, comes back to the last bit.
void WarmNewton::write_point(std::span<const double> point, std::span<double> x) const {
  const std::span<const double> scaled = dual_.x();
  if (!has_units_) return kernels::copy(scaled, x, threads_);
  kernels::for_each_index(x.size(), judged_line_cost, threads_, [&](std::size_t j) {
    const double lower = problem_.bounds().lower[j];
    const double upper = problem_.bounds().upper[j];
    const double free = scaled[j] == scaled_point_[j] ? point[j] : units_[j] * scaled[j];
    x[j] = scaled[j] == bounds_.lower[j]   ? lower
           : scaled[j] == bounds_.upper[j] ? upper
                                           : std::min(std::max(free, lower), upper);
  });
}

bool WarmNewton::judge(std::span<const double> point, double tolerance, const Answer& answer,
                       ProjectResult& result) const {
  const Csr& a = problem_.a();
  const std::span<const double> x = answer.x;
  const auto test_columns = [&](kernels::Range part) {
    ColumnErrors errors;
    std::array<double, kernels::clipped_run> normals, terms;
    for (std::size_t first = part.begin; first < part.end; first += normals.size()) {
      const std::size_t size = std::min(normals.size(), part.end - first);
      for (std::size_t k = 0; k < size; ++k) {
        double normal = 0;
        double sum = 0;
        by_columns_.for_each_in_row(first + k, [&](std::size_t i, double value) {
          normal += value * y_[i];
          sum += std::abs(value * y_[i]);
        });
        normals[k] = normal;
        terms[k] = sum;
      }
      errors +=
          kernels::test_columns({size, &point[first], &problem_.weights()[first],
                                 &problem_.bounds().lower[first], &problem_.bounds().upper[first]},
                                &x[first], normals.data(), terms.data(), exact_rounding);
      if (!answer.multipliers.empty())
        std::copy_n(normals.begin(), size, &answer.multipliers[a.rows() + first]);
    }
    return errors;
  };
  const ColumnErrors columns = kernels::sum_over_parts(
      a.cols, judged_line_cost + by_columns_.row_cost(), threads_, test_columns);
  const auto test_rows = [&](kernels::Range part) {
    RowTests tests;
    for (std::size_t i = part.begin; i < part.end; ++i) {
      RowSums sums;
      a.for_each_in_row(i, [&](std::size_t j, double value) { sums.add(value, x[j], point[j]); });
      const double contact = tests.add(sums, problem_.row_bounds().lower[i],
                                       problem_.row_bounds().upper[i], y_[i], columns);
      if (!answer.contacts.empty()) answer.contacts[i] = contact;
    }
    return RowTests(tests);  // A copy, so that the loop keeps its sums in registers.
  };
  const RowTests rows =
      kernels::sum_over_parts(a.rows(), judged_line_cost + a.row_cost(), threads_, test_rows);
  if (!answer.multipliers.empty()) std::ranges::copy(y_, answer.multipliers.begin());
  if (!answer.contacts.empty()) kernels::copy(x, answer.contacts.subspan(a.rows()), threads_);
  return rows.conclude(columns, tolerance, result);
}

bool WarmNewton::project(std::span<const double> point, std::span<double> y, double tolerance,
                         DualNewton::Patience patience, Monitor& monitor, const Answer& answer,
                         ProjectResult& result) {
  start(point, y);
  const auto watch = [&](double residual) {
    if (!monitor.has_callback()) return monitor.step({});
    write_point(point, answer.x);
    return monitor.step({.stage = newton_name,
                         .objective = dual_.distance(),
                         .violation = residual,
                         .merit = residual,
                         .x = answer.x});
  };
  bool passes = newton_.run(dual_, rows_, scaled_y_, patience, std::cref(watch));
  for (std::size_t i = 0; i < y_.size(); ++i) y_[i] = row_scales_[i] * scaled_y_[i];
  if (passes) write_point(point, answer.x);
  passes = passes && judge(point, tolerance, answer, result);
  if (!passes) {
    forget();
    return false;
  }
  std::ranges::copy(y_, y.begin());
  result.method = newton_name;
  return true;
}

std::vector<double> WarmNewton::last_multipliers(std::span<const double> point) const {
  std::vector<double> multipliers = y_, x(point.size());
  write_point(point, x);
  for (std::size_t j = 0; j < x.size(); ++j)
    multipliers.push_back(problem_.weights()[j] * (point[j] - x[j]) - by_columns_.row_times(j, y_));
  return multipliers;
}

}  // namespace feasor::detail::project
