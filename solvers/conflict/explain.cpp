// Why a row or a bound was dropped: a conflict among it and those that the point satisfies.
#include <feasor/maxfs.hpp>

#include "kernels/floating_point.hpp"
#include "lib/control/checks.hpp"
#include "lib/linear/integer/logic_rows.hpp"
#include "lib/linear/integer/rounding.hpp"
#include "lib/matrix/entries.hpp"

namespace feasor {
namespace {

// The rows and bounds that a point satisfies. One more makes a conflict, if it had to be dropped.
class Kept {
 public:
  Kept(const MaxfsProblem& problem, VectorView x, double tolerance) : problem_(problem) {
    using namespace detail;
    if (!problem.alternatives.empty() || !problem.sets.empty() || problem.domain ||
        problem.sparsity.value_or(problem.a.cols()) < problem.a.cols() || !is_given(problem.a)) {
      throw Error(
          "only plain rows and bounds can be explained, without alternatives, sparsity or sets");
    }
    check_matrix(problem.a, "a");
    const Extent width{problem.a.cols(), "a", "columns"};
    x_ = expand_finite(x, "x", width, 0);
    rows_ = expand_bounds(problem.row_lower, problem.row_upper, "row_",
                          {problem.a.rows(), "a", "rows"});
    bounds_ = expand_bounds(problem.lower, problem.upper, "", width, Crossed::allowed);
    std::vector<double> activities(problem.a.rows());
    for_each_entry(problem.a, [&](std::size_t i, std::size_t j, double value) {
      activities[i] += value * x_[j];
    });
    for (std::size_t i = 0; i < activities.size(); ++i) {
      if (std::max(rows_.lower[i] - activities[i], activities[i] - rows_.upper[i]) <= tolerance)
        continue;
      rows_.lower[i] = -infinity;
      rows_.upper[i] = infinity;
    }
    if (!problem.logic.empty()) leave_out_violated_logic(tolerance);
    const std::vector<double> costs =
        expand(problem.bound_weights, "bound_weights", width, infinity);
    for (std::size_t j = 0; j < x_.size(); ++j) {
      if (costs[j] == infinity) continue;
      if (x_[j] < bounds_.lower[j] - tolerance) bounds_.lower[j] = -infinity;
      if (x_[j] > bounds_.upper[j] + tolerance) bounds_.upper[j] = infinity;
    }
  }

  void restore_row(std::size_t row) {
    const Logic& given = problem_.logic;
    detail::require(row < problem_.a.rows() + given.further_rows(), "row", static_cast<double>(row),
                    "a row of a");
    const auto restore = [](auto& kept, const auto& own) { kept = own; };
    with_logic_of(row, restore);
    if (row >= problem_.a.rows()) return;
    rows_.lower[row] = problem_.row_lower.value_or(row, -infinity);
    rows_.upper[row] = problem_.row_upper.value_or(row, infinity);
  }

  void restore_bounds(std::size_t col) {
    detail::require(col < x_.size(), "col", static_cast<double>(col), "a column of a");
    bounds_.lower[col] = problem_.lower.value_or(col, -infinity);
    bounds_.upper[col] = problem_.upper.value_or(col, infinity);
  }

  std::optional<Conflict> find_conflict(const MaxfsOptions& options) const {
    ConflictResult found = conflict({problem_.a,
                                     rows_.lower,
                                     rows_.upper,
                                     bounds_.lower,
                                     bounds_.upper,
                                     problem_.integer,
                                     {},
                                     logic_},
                                    {.tolerance = options.tolerance,
                                     .time_limit = options.time_limit,
                                     .threads = options.threads,
                                     .start = x_,
                                     .should_stop = options.should_stop});
    if (found.conflicts.empty()) return std::nullopt;
    return std::move(found.conflicts[0]);
  }

 private:
  // Calls `change(kept, given)` on the row's indicator, semicontinuous column or ordered set.
  template <class Change>
  void with_logic_of(std::size_t row, Change change) {
    const Logic& given = problem_.logic;
    if (row < problem_.a.rows()) {
      const auto found = std::ranges::find(given.indicators, row, &Indicator::row);
      if (found != given.indicators.end())
        change(logic_.indicators[found - given.indicators.begin()], *found);
    } else if (std::size_t k = row - problem_.a.rows(); k < given.semicontinuous.size()) {
      change(logic_.semicontinuous[k], given.semicontinuous[k]);
    } else {
      k -= given.semicontinuous.size();
      change(logic_.ordered_sets[k], given.ordered_sets[k]);
    }
  }

  // Each keeps its number, but asks for nothing.
  void leave_out_violated_logic(double tolerance) {
    using namespace detail::linear;
    const LogicRows rows(checked_polyhedron(problem_, detail::Crossed::allowed, 1),
                         problem_.integer, problem_.logic, tolerance, MaxfsGoal::count);
    const std::vector<double> excesses = rows.excesses(x_);
    for (std::size_t i = 0; i < excesses.size(); ++i) {
      if (std::abs(excesses[i]) <= tolerance) continue;
      with_logic_of(i, [](auto& kept, const auto& /*given*/) {
        if constexpr (requires { kept.columns; }) {
          kept = {};
        } else {
          kept.lower = -infinity;
          kept.upper = infinity;
        }
      });
    }
  }

  const MaxfsProblem& problem_;
  std::vector<double> x_;
  detail::Bounds rows_, bounds_;
  Logic logic_ = problem_.logic;
};

}  // namespace

std::optional<Conflict> explain_row(const MaxfsProblem& problem, VectorView x, std::size_t row,
                                    const MaxfsOptions& options) {
  const kernels::DefaultArithmetic arithmetic;
  Kept kept(problem, x, options.tolerance);
  kept.restore_row(row);
  return kept.find_conflict(options);
}

std::optional<Conflict> explain_bound(const MaxfsProblem& problem, VectorView x, std::size_t col,
                                      const MaxfsOptions& options) {
  const kernels::DefaultArithmetic arithmetic;
  Kept kept(problem, x, options.tolerance);
  kept.restore_bounds(col);
  return kept.find_conflict(options);
}

}  // namespace feasor
