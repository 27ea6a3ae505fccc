#include "solvers/project/exact/dense_problem.hpp"

#include <cassert>

namespace feasor::detail::project {
namespace {

// The multiply-adds of judging a column, beside its entries.
constexpr std::size_t judged_column_cost = 8;

// Tests a run of columns, and writes its part of the answer.
ColumnErrors test_run(const DenseProblem& problem, std::size_t first,
                      const kernels::ClippedColumns& run, std::span<const double> given_x,
                      std::span<const double> y, const Answer& answer) {
  Entries::Run normal, terms;
  std::fill_n(normal.begin(), run.size, 0.0);
  std::fill_n(terms.begin(), run.size, 0.0);
  for (std::size_t i = 0; i < problem.rows; ++i) {
    if (y[i] != 0)
      kernels::add_row_terms(y[i], problem.row(i) + first, run.size, normal.data(), terms.data());
  }
  double* x = answer.x.data() + first;
  if (given_x.empty()) {
    kernels::clip_columns(run, normal.data(), x);
  } else {
    std::copy_n(&given_x[first], run.size, x);
  }
  const ColumnErrors errors =
      kernels::test_columns(run, x, normal.data(), terms.data(), exact_rounding, normal.data());
  if (!answer.multipliers.empty())
    std::copy_n(normal.begin(), run.size, &answer.multipliers[problem.rows + first]);
  if (!answer.contacts.empty()) std::copy_n(x, run.size, &answer.contacts[problem.rows + first]);
  return errors;
}

struct LongSums {
  void operator+=(const LongSums& other) {
    columns += other.columns;
    for (std::size_t i = 0; i < rows.size(); ++i) rows[i] += other.rows[i];
  }

  ColumnErrors columns;
  std::array<RowSums, kernels::most_clipped_rows> rows;
};

}  // namespace

bool judge_dense(const DenseProblem& problem, std::span<const double> x, std::span<const double> y,
                 double tolerance, int threads, const Answer& answer, ProjectResult& result) {
  RowTests rows;
  const auto test_row = [&](std::size_t i, const RowSums& sums, const ColumnErrors& columns) {
    const double contact = rows.add({sums.activity, sums.terms, sums.move_terms,
                                     sums.squares == 0 ? 1 : 1 / std::sqrt(sums.squares)},
                                    problem.row_lower[i], problem.row_upper[i], y[i], columns);
    if (!answer.multipliers.empty()) answer.multipliers[i] = y[i];
    if (!answer.contacts.empty()) answer.contacts[i] = contact;
  };
  if (problem.cols <= kernels::clipped_run) {
    ColumnErrors columns;
    problem.for_each_run({0, problem.cols}, [&](std::size_t /*first*/,
                                                const kernels::ClippedColumns& run) {
      columns = test_run(problem, 0, run, x, y, answer);
      for (std::size_t i = 0; i < problem.rows; ++i)
        test_row(i, kernels::sum_dense_row(problem.row(i), answer.x.data(), run.point, run.size),
                 columns);
    });
    return rows.conclude(columns, tolerance, result);
  }
  assert(problem.rows <= kernels::most_clipped_rows);
  const LongSums all = kernels::sum_over_parts(
      problem.cols, judged_column_cost + problem.rows, threads, [&](kernels::Range part) {
        LongSums sums;
        problem.for_each_run(part, [&](std::size_t first, const kernels::ClippedColumns& run) {
          sums.columns += test_run(problem, first, run, x, y, answer);
          for (std::size_t i = 0; i < problem.rows; ++i)
            sums.rows[i] += kernels::sum_dense_row(problem.row(i) + first, &answer.x[first],
                                                   run.point, run.size);
        });
        return sums;
      });
  for (std::size_t i = 0; i < problem.rows; ++i) test_row(i, all.rows[i], all.columns);
  return rows.conclude(all.columns, tolerance, result);
}

}  // namespace feasor::detail::project
