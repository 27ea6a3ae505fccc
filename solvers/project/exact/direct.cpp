#include "solvers/project/exact/direct.hpp"

#include "kernels/buffer.hpp"
#include "lib/matrix/entries.hpp"

namespace feasor::detail::project {

void DirectMethod::set_matrix(const MatrixView& a, std::size_t cols, int threads) {
  rows_ = a.rows();
  cols_ = stride_ = cols;
  if (rows_ == 0) return;
  if (a.layout() == Layout::row_major) {
    values_ = a.values().data();
    stride_ = a.stride();
    return;
  }
  const bool is_sorted = a.dense() || check_structure(a, "a", threads);
  if (a.layout() == Layout::csr && is_sorted && stored_entries(a) == rows_ * cols) {
    values_ = a.values().data() + (a.offsets()[0] - a.base());
    return;
  }
  kernels::reserve_huge(copy_, rows_ * cols);
  copy_.assign(rows_ * cols, 0.0);
  for_each_entry(a,
                 [&](std::size_t i, std::size_t j, double value) { copy_[i * cols + j] += value; });
  values_ = copy_.data();
}

bool DirectMethod::project(const ProblemVectors& problem, double tolerance, Monitor& monitor,
                           const Answer& answer, ProjectResult& result) {
  const DenseProblem dense{problem, values_, stride_};
  const bool is_small = suits_active_set(rows_, cols_);
  if (!is_small && !few_rows_) few_rows_.emplace(rows_);
  if (is_small ? !project_by_active_set(dense, tolerance, answer, result)
               : !few_rows_->project(dense, multipliers(), tolerance, monitor, answer, result))
    return false;
  result.method = is_small ? "active set" : "few rows";
  monitor.step({.stage = result.method,
                .objective = result.distance,
                .violation = result.violation,
                .merit = result.gap,
                .x = answer.x});
  return true;
}

}  // namespace feasor::detail::project
