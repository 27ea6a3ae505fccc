// The elastic LP of the whole system, by the simplex method:  min Σ priceᵢ·violationᵢ(x).
#pragma once

#include "solvers/maxfs/model/core.hpp"

namespace feasor::detail::maxfs {

struct ElasticVertex {
  std::vector<double> x;
  std::vector<Entry> multipliers;
};

/// An infinite price keeps a row, within `slack`. `go_on` is asked after each pivot, with its work.
/// It returns nothing without HiGHS, or unless it reaches the optimum.
std::optional<ElasticVertex> solve_elastic_simplex(const LinearSystem& system,
                                                   std::span<const double> prices, double slack,
                                                   const std::function<bool(double work)>& go_on);

}  // namespace feasor::detail::maxfs
