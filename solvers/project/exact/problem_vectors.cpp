#include "solvers/project/exact/problem_vectors.hpp"

#include "kernels/vector.hpp"

namespace feasor::detail::project {

void require_length(const VectorView& view, const char* field, const Extent& extent) {
  if (view.size() && *view.size() != extent.size) require_extent({*view.size(), field}, extent);
}

void check_bounds(const VectorView& lower, const VectorView& upper, const char* prefix,
                  const Extent& extent, int threads) {
  const auto is_faulty = [low = Entries(lower, -infinity),
                          high = Entries(upper, infinity)](std::size_t k) {
    return low[k] <= high[k] && low[k] < infinite_bound && high[k] > -infinite_bound
               ? 0
               : std::size_t{1};
  };
  const std::size_t tested = lower.size() || upper.size() ? extent.size : 1;
  if (lower.size().value_or(extent.size) != extent.size ||
      upper.size().value_or(extent.size) != extent.size ||
      kernels::sum_over_indices(tested, 1, threads, is_faulty) > 0)
    expand_bounds(lower, upper, prefix, extent);
}

void check_weights(const VectorView& weights, const Extent& extent) {
  require_length(weights, "weights", extent);
  for (std::size_t j = 0; j < weights.size().value_or(1); ++j) {
    const double weight = weights.value_or(j, 1);
    if (!(weight > 0 && weight < infinity))
      refuse_entry("weights", j, weight, "positive and finite");
  }
}

void check_point(const VectorView& point, const Extent& extent, int threads) {
  require_length(point, "point", extent);
  const double size =
      point.size() ? kernels::norm({point.data(), extent.size}, threads) : point.value_or(0, 0);
  if (!std::isfinite(size)) expand_finite(point, "point", extent, 0);
}

}  // namespace feasor::detail::project
