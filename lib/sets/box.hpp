#pragma once

#include <algorithm>

#include <feasor/set.hpp>

#include "lib/control/checks.hpp"

namespace feasor::detail {

class Box final : public Set {
 public:
  Box(VectorView lower, VectorView upper);

  void project(std::span<double> point) const override;
  std::optional<std::size_t> dimension() const override { return dimension_; }
  bool convex() const override { return true; }

  double lower(std::size_t i) const { return bounds_.lower[dimension_ ? i : 0]; }
  double upper(std::size_t i) const { return bounds_.upper[dimension_ ? i : 0]; }
  VectorView lower_view() const { return dimension_ ? VectorView(bounds_.lower) : lower(0); }
  VectorView upper_view() const { return dimension_ ? VectorView(bounds_.upper) : upper(0); }
  double clamp(std::size_t i, double value) const { return std::clamp(value, lower(i), upper(i)); }

 private:
  std::optional<std::size_t> dimension_;
  Bounds bounds_;  // One entry serves all when there is no dimension.
};

}  // namespace feasor::detail
