// Many dense projections of one shape. Threads take them in turns of a few, and each is solved on
// one thread, so no answer depends on their number.
#include <fmt/format.h>

#include <feasor/project.hpp>

#include "kernels/floating_point.hpp"
#include "lib/control/scratch.hpp"
#include "solvers/project/entropy.hpp"
#include "solvers/project/exact/active_set.hpp"
#include "solvers/project/project.hpp"

namespace feasor {
namespace detail::project {
namespace {

// A turn has about this many entries of matrices, some tens of microseconds of work.
constexpr std::size_t entries_in_a_turn = 2000;

// A part of every problem: its own for each, or one that all share.
class Part {
 public:
  Part(const VectorView& view, const char* field, std::size_t size, std::size_t count,
       double fallback)
      : values_(view.data()),
        size_(size),
        every_(view.size() ? fallback : view.value_or(0, fallback)) {
    const std::size_t given = view.size().value_or(size);
    stride_ = given == size ? 0 : size;
    if (given == size || given == size * count) return;
    throw Error(
        fmt::format(
            "{} has {} entries, but must have {} for all problems, or {} for each of the {}", field,
            given, size, size, count),
        {{field}});
  }

  const double* data(std::size_t k) const {
    return values_ != nullptr ? values_ + k * stride_ : nullptr;
  }
  Entries entries(std::size_t k) const { return {data(k), every_}; }
  VectorView view(std::size_t k) const {
    return values_ != nullptr ? VectorView(std::span(data(k), size_)) : VectorView(every_);
  }

 private:
  const double* values_;
  std::size_t size_;
  std::size_t stride_ = 0;
  double every_;
};

class Batch {
 public:
  Batch(const ProjectBatch& batch, std::span<double> x, std::span<Status> statuses,
        std::span<double> multipliers, const ProjectOptions& options)
      : rows_(batch.rows),
        cols_(batch.cols),
        by_columns_(batch.by_columns),
        a_(batch.a, "a", rows_ * cols_, batch.count, 0),
        points_(batch.points, "points", cols_, batch.count, 0),
        weights_(batch.weights, "weights", cols_, batch.count, 1),
        lower_(batch.lower, "lower", cols_, batch.count, -infinity),
        upper_(batch.upper, "upper", cols_, batch.count, infinity),
        row_lower_(batch.row_lower, "row_lower", rows_, batch.count, -infinity),
        row_upper_(batch.row_upper, "row_upper", rows_, batch.count, infinity),
        x_(x),
        statuses_(statuses),
        multipliers_(multipliers),
        options_(options) {}

  void run(Monitor& monitor) const {
    const std::size_t turn = 1 + entries_in_a_turn / ((rows_ + cols_) * cols_);
    const bool is_limited = options_.should_stop || options_.time_limit < no_time_limit;
    kernels::for_each_task(
        (statuses_.size() + turn - 1) / turn, monitor.threads(), [&](std::size_t task) {
          const bool has_time =
              options_.max_iterations > 0 && (!is_limited || monitor.seconds_left() > 0);
          for (std::size_t k = task * turn; k < std::min((task + 1) * turn, statuses_.size());
               ++k) {
            if (!has_time) {
              give_up(k, options_.max_iterations > 0 ? monitor.reason() : Status::iteration_limit);
            } else if (!solve_small(k)) {
              solve_generally(k, monitor);
            }
          }
        });
  }

 private:
  std::span<double> x_of(std::size_t k) const { return x_.subspan(k * cols_, cols_); }
  std::span<double> multipliers_of(std::size_t k) const {
    return multipliers_.empty() ? multipliers_
                                : multipliers_.subspan(k * (rows_ + cols_), rows_ + cols_);
  }

  std::span<const double> matrix_by_rows(std::size_t k) const {
    if (!by_columns_) return {a_.data(k), rows_ * cols_};
    const std::span<double> copy = scratch<Part>(rows_ * cols_);
    for (std::size_t i = 0; i < rows_; ++i) {
      for (std::size_t j = 0; j < cols_; ++j) copy[i * cols_ + j] = a_.data(k)[j * rows_ + i];
    }
    return copy;
  }

  // x goes through a workspace, since the point may lie in it.
  bool solve_small(std::size_t k) const {
    if (!suits_active_set(rows_, cols_)) return false;
    const DenseProblem problem{
        {rows_, cols_, points_.entries(k), weights_.entries(k), lower_.entries(k),
         upper_.entries(k), row_lower_.entries(k), row_upper_.entries(k)},
        matrix_by_rows(k).data(),
        cols_};
    const std::span<double> x = scratch<Batch>(cols_);
    ProjectResult result;
    if (!project_by_active_set(problem, options_.tolerance, {x, multipliers_of(k)}, result))
      return false;
    std::ranges::copy(x, x_of(k).begin());
    statuses_[k] = result.status;
    return true;
  }

  void solve_generally(std::size_t k, const Monitor& monitor) const {
    const ProjectProblem problem{points_.view(k),
                                 MatrixView::row_major(rows_, cols_, matrix_by_rows(k)),
                                 row_lower_.view(k),
                                 row_upper_.view(k),
                                 lower_.view(k),
                                 upper_.view(k),
                                 {},
                                 cols_,
                                 weights_.view(k)};
    try {
      const ProjectResult result = solve_within(lone_team(), problem,
                                                {.tolerance = options_.tolerance,
                                                 .time_limit = monitor.time_left(),
                                                 .max_iterations = options_.max_iterations,
                                                 .threads = 1,
                                                 .should_stop = kernels::enclosing_stop()});
      std::ranges::copy(result.x, x_of(k).begin());
      if (!multipliers_.empty()) std::ranges::copy(result.multipliers, multipliers_of(k).begin());
      statuses_[k] = result.status;
    } catch (const Error& error) {
      throw Error(fmt::format("problem {}: {}", k, error.what()));
    }
  }

  void give_up(std::size_t k, Status status) const {
    for (std::size_t j = 0; j < cols_; ++j)
      x_of(k)[j] =
          std::min(std::max(points_.entries(k)[j], lower_.entries(k)[j]), upper_.entries(k)[j]);
    std::ranges::fill(multipliers_of(k), 0.0);
    statuses_[k] = status;
  }

  std::size_t rows_, cols_;
  bool by_columns_;
  Part a_, points_, weights_, lower_, upper_, row_lower_, row_upper_;
  std::span<double> x_;
  std::span<Status> statuses_;
  std::span<double> multipliers_;
  const ProjectOptions& options_;
};

void require_room(std::size_t given, const char* field, std::size_t needed) {
  if (given != needed) require_extent({given, field}, {needed, "the batch"});
}

void check_shape(const ProjectBatch& batch) {
  require(batch.cols > 0, "cols", 0, "at least 1");
  const double entries = static_cast<double>(batch.count) * static_cast<double>(batch.cols) *
                         (static_cast<double>(batch.rows) + 1);
  require(entries < 0x1p60, "count", static_cast<double>(batch.count),
          "less, for problems of this size");
}

}  // namespace
}  // namespace detail::project

ProjectBatchResult project_batch_into(const ProjectBatch& batch, std::span<double> x,
                                      std::span<Status> statuses, std::span<double> multipliers,
                                      const ProjectOptions& options) {
  using namespace detail::project;
  const kernels::DefaultArithmetic arithmetic;
  refuse_entropy(options);
  detail::Monitor monitor(
      options.time_limit, options.max_iterations, options.threads, nullptr,
      options.should_stop ? ShouldStop(std::cref(options.should_stop)) : nullptr);
  detail::require_positive("tolerance", options.tolerance);
  check_shape(batch);
  require_room(x.size(), "x", batch.count * batch.cols);
  require_room(statuses.size(), "statuses", batch.count);
  if (!multipliers.empty())
    require_room(multipliers.size(), "multipliers", batch.count * (batch.rows + batch.cols));
  Batch(batch, x, statuses, multipliers, options).run(monitor);
  ProjectBatchResult result{
      .solved = static_cast<std::size_t>(std::ranges::count(statuses, Status::solved))};
  monitor.rethrow_failure();
  result.seconds = monitor.seconds();
  result.threads = monitor.threads();
  return result;
}

ProjectBatchResult project_batch(const ProjectBatch& batch, const ProjectOptions& options) {
  detail::project::check_shape(batch);
  std::vector<double> x(batch.count * batch.cols),
      multipliers(batch.count * (batch.rows + batch.cols));
  std::vector<Status> statuses(batch.count);
  ProjectBatchResult result = project_batch_into(batch, x, statuses, multipliers, options);
  result.x = std::move(x);
  result.statuses = std::move(statuses);
  result.multipliers = std::move(multipliers);
  return result;
}

}  // namespace feasor
