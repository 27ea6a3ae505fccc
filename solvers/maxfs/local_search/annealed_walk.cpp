#include "solvers/maxfs/local_search/annealed_walk.hpp"

#include "kernels/vector.hpp"

namespace feasor::detail::maxfs {
namespace {

// A choice that costs this many temperatures more than the best is never drawn.
constexpr double negligible_exponent = 20;
// A cooling starts between the schedule's most heat and this share of it.
constexpr double least_heat_share = 0.2;
// The running count must beat the best by this share of a typical weight to be worth a recount.
constexpr double count_rounding = 1e-9;

}  // namespace

void AnnealedWalk::refresh() {
  system_.a.multiply(x_, products_, 1);
  weight_ = system_.violated_weight(products_);
}

std::size_t AnnealedWalk::draw(std::span<double> costs, double temperature) {
  const double least = std::ranges::min(costs);
  double total = 0;
  for (double& cost : costs) {
    const double exponent = (least - cost) / temperature;
    cost = total += exponent > -negligible_exponent ? std::exp(exponent) : 0;
  }
  return std::min<std::size_t>(
      std::ranges::upper_bound(costs, total * random_.uniform()) - costs.begin(), costs.size() - 1);
}

// The walk's own count drifts with rounding, so a claim is checked afresh.
void AnnealedWalk::keep_if_best() {
  checked_x_ = x_;
  system_.clamp(checked_x_);
  checked_products_.resize(system_.rows());
  system_.a.multiply(checked_x_, checked_products_, 1);
  const double weight = system_.violated_weight(checked_products_);
  if (weight < best_.violated_weight && std::isfinite(kernels::norm(checked_x_)))
    best_ = {checked_x_, weight};
}

void AnnealedWalk::run(const Candidate& incumbent, double work) {
  if (incumbent.violated_weight < best_.violated_weight) best_ = incumbent;
  while (work > 0 && best_.violated_weight > 0) {
    if (step_ >= steps_) {
      if (coolings_++ % 2 == 0 || !std::isfinite(kernels::norm(x_))) x_ = best_.x;
      refresh();
      restart();
      step_ = 0;
      steps_ = schedule_.first_steps * coolings_;
      heat_ = schedule_.most_heat * std::pow(least_heat_share, random_.uniform());
    }
    work -= move(system_.typical_weight * heat_ *
                 std::pow(schedule_.coldest / heat_, step_++ / steps_));
    if (weight_ < best_.violated_weight - count_rounding * system_.typical_weight) {
      keep_if_best();
      work -= static_cast<double>(system_.a.nonzeros());
    }
  }
}

}  // namespace feasor::detail::maxfs
