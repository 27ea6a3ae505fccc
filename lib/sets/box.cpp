#include "lib/sets/box.hpp"

#include "kernels/floating_point.hpp"

namespace feasor {
namespace detail {

Box::Box(VectorView lower, VectorView upper)
    : dimension_(lower.size() ? lower.size() : upper.size()),
      bounds_(expand_bounds(lower, upper, "", {dimension_.value_or(1), "lower"})) {}

void Box::project(std::span<double> point) const {
  for (std::size_t i = 0; i < point.size(); ++i) point[i] = clamp(i, point[i]);
}

}  // namespace detail

SetPtr sets::box(VectorView lower, VectorView upper) {
  const kernels::DefaultArithmetic arithmetic;
  return std::make_shared<detail::Box>(lower, upper);
}

}  // namespace feasor
