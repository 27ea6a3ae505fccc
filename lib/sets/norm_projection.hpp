#pragma once

#include <span>

#include <feasor/set.hpp>

#include "lib/sets/second_order.hpp"

namespace feasor::detail {

/// The nearest (z, r) with ‖z‖ₚ ≤ r, where a change of r counts as Δr²/growth. So growth 1 projects
/// onto the cone, and growth 0 onto the ball. Returns r.
double project_on_norm_set(double p, std::span<double> z, double radius, double growth,
                           int threads);

/// The p-cone. It can project in a metric that weighs its last entry apart from the others.
class Cone final : public Set, public SecondOrder {
 public:
  explicit Cone(double p);

  void project(std::span<double> point) const override { project_weighted(point, 1, 1); }
  void project_in_parallel(std::span<double> point, int threads) const override {
    project_weighted(point, 1, threads);
  }
  void project_weighted(std::span<double> point, double growth, int threads) const;
  bool convex() const override { return true; }
  std::vector<Entry> cone_map(std::size_t size) const override;

 private:
  double p_;
};

}  // namespace feasor::detail
