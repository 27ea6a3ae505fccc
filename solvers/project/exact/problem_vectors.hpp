// All of a projection onto rows and bounds but its matrix, as views of the caller's arrays.
#pragma once

#include <feasor/project.hpp>

#include "kernels/clipped_rows.hpp"
#include "kernels/parallel.hpp"
#include "lib/control/checks.hpp"

namespace feasor::detail::project {

/// An array, or one number for every entry.
class Entries {
 public:
  Entries(const double* values, double otherwise) : values_(values), every_(otherwise) {}
  Entries(const VectorView& view, double fallback)
      : Entries(view.data(), view.size() ? fallback : view.value_or(0, fallback)) {}

  double operator[](std::size_t k) const { return values_ != nullptr ? values_[k] : every_; }
  bool is_always(double value) const { return values_ == nullptr && every_ == value; }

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

struct ProblemVectors {
  /// The problem's vectors must have the right lengths.
  static ProblemVectors of(const ProjectProblem& problem, std::size_t rows, std::size_t cols) {
    return {rows,
            cols,
            {problem.point, 0},
            {problem.weights, 1},
            {problem.lower, -infinity},
            {problem.upper, infinity},
            {problem.row_lower, -infinity},
            {problem.row_upper, infinity}};
  }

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
  Entries point{nullptr, 0}, weights{nullptr, 1};
  Entries lower{nullptr, -infinity}, upper{nullptr, infinity};
  Entries row_lower{nullptr, -infinity}, row_upper{nullptr, infinity};
};

/// These throw what `expand_bounds` and its like would, but allocate nothing for sound data.
void require_length(const VectorView& view, const char* field, const Extent& extent);
void check_bounds(const VectorView& lower, const VectorView& upper, const char* prefix,
                  const Extent& extent, int threads);
void check_weights(const VectorView& weights, const Extent& extent);
void check_point(const VectorView& point, const Extent& extent, int threads);

}  // namespace feasor::detail::project
