// A projection onto dense rows and bounds, as views of the caller's arrays. Nothing in it has been
// checked but the lengths: bad data fail the judge, and get their error from the general method.
#pragma once

#include <optional>

#include "kernels/clipped_rows.hpp"
#include "kernels/parallel.hpp"
#include "solvers/project/exact/exact_judge.hpp"

namespace feasor::detail::project {

/// An array, or one number for every entry.
class Entries {
 public:
  Entries(const double* values, double otherwise) : values_(values), every_(otherwise) {}
  Entries(const VectorView& view, double fallback)
      : Entries(view.data(), view.size() ? fallback : view.value_or(0, fallback)) {}

  double operator[](std::size_t k) const { return values_ != nullptr ? values_[k] : every_; }

  using Run = std::array<double, kernels::clipped_run>;
  /// Call it once before `from`, for runs up to this length.
  void prepare(Run& run, std::size_t size) const {
    if (values_ == nullptr) std::fill_n(run.begin(), std::min(size, run.size()), every_);
  }
  const double* from(std::size_t first, const Run& run) const {
    return values_ != nullptr ? values_ + first : run.data();
  }

 private:
  const double* values_;
  double every_;
};

struct DenseProblem {
  const double* row(std::size_t i) const { return a + i * stride; }

  /// Calls `visit(first, columns)` for each short run of some columns. That has no rows yet.
  template <class Visit>
  void for_each_run(kernels::Range part, Visit visit) const {
    std::array<Entries::Run, 4> runs;
    const std::array all{&point, &weights, &lower, &upper};
    for (std::size_t k = 0; k < all.size(); ++k) all[k]->prepare(runs[k], part.size());
    for (std::size_t first = part.begin; first < part.end; first += kernels::clipped_run) {
      visit(first, kernels::ClippedColumns{std::min(kernels::clipped_run, part.end - first),
                                           point.from(first, runs[0]), weights.from(first, runs[1]),
                                           lower.from(first, runs[2]), upper.from(first, runs[3])});
    }
  }

  std::size_t rows = 0;
  std::size_t cols = 0;
  const double* a = nullptr;
  std::size_t stride = 0;
  Entries point, weights, lower, upper, row_lower, row_upper;
};

/// Judges x and the row multipliers y, as in exact_judge.hpp, and writes the answer. An empty x
/// stands for clip(point − W⁻¹Aᵀy). There must be few rows, or else one run of columns.
bool judge_dense(const DenseProblem& problem, std::span<const double> x, std::span<const double> y,
                 double tolerance, int threads, const Answer& answer, ProjectResult& result);

}  // namespace feasor::detail::project
