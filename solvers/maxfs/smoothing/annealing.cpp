#include "solvers/maxfs/smoothing/annealing.hpp"

#include <algorithm>
#include <cmath>
#include <functional>

#include "kernels/vector.hpp"

namespace feasor::detail::maxfs {
namespace {

// The rows that a far point cannot satisfy have two bounds in every alternative.
double two_sided_weight(const Model& model, const RowSets& rows) {
  double weight = 0;
  for (std::size_t i = 0; i < rows.rows(); ++i) {
    const bool closed = std::ranges::all_of(rows.pieces(), [&](const RowSets::Piece& piece) {
      return std::isfinite(piece.bounds.lower[i]) && std::isfinite(piece.bounds.upper[i]);
    });
    if (closed) weight += model.weights[i];
  }
  return weight;
}

// A norm at which the rows' distances from the origin are negligible, or as much as the bounds
// allow.
double far_radius(const Search& search, const RowSets& rows) {
  std::vector<double> offsets;
  for (const RowSets::Piece& piece : rows.pieces()) {
    for (std::size_t i = 0; i < rows.rows(); ++i) {
      for (const double bound : {piece.bounds.lower[i], piece.bounds.upper[i]}) {
        if (std::isfinite(bound) && bound != 0) offsets.push_back(std::abs(bound) * piece.scale[i]);
      }
    }
  }
  const Bounds& bounds = search.objective.bounds();
  std::vector<double> reach(rows.cols());
  for (std::size_t j = 0; j < reach.size(); ++j) {
    reach[j] = std::max(-bounds.lower[j], bounds.upper[j]);
  }
  std::ranges::sort(reach, std::greater());
  reach.resize(search.model.sparsity.value_or(reach.size()));
  const double offset = search.team.max(offsets.empty() ? 0 : 1) == 0
                            ? 1
                            : search.team.quantile(std::move(offsets), 0.9);
  return std::min({1e4 * offset * std::sqrt(static_cast<double>(rows.cols())),
                   0.7 * kernels::norm(reach), 1e100});
}

// Descent on the sphere ‖z‖ = radius, in steps of fixed length. z is the projection of `shadow`,
// whose other entries gather the pull that may bring them into the support.
class SphereWalk {
 public:
  SphereWalk(Search& search, std::span<const double> z, double radius)
      : search_(search),
        radius_(radius),
        shadow_(z.begin(), z.end()),
        gradient_(z.size()),
        velocity_(z.size()) {
    if (kernels::norm(shadow_) == 0) search.random.fill_normal(shadow_);
    kernels::scale(radius / kernels::norm(shadow_), shadow_);
  }

  /// `temperature` is the sigmoid's width as a share of a row's typical distance.
  bool step(double temperature, std::span<double> z) {
    constexpr double momentum = 0.5;
    constexpr double shadow_decay = 0.96;
    Objective& objective = search_.objective;
    std::ranges::copy(shadow_, z.begin());
    objective.project(z);
    const double norm = kernels::norm(z);
    if (norm == 0) return false;
    const double width = temperature * radius_ / std::sqrt(static_cast<double>(z.size()));
    objective.use({RowLoss::Kind::sigmoid, width}, search_.model.loss_weights);
    objective.evaluate(z, gradient_);

    const Bounds& bounds = objective.bounds();
    for (std::size_t j = 0; j < z.size(); ++j) {
      if (gradient_[j] > 0 ? shadow_[j] <= bounds.lower[j] : shadow_[j] >= bounds.upper[j]) {
        gradient_[j] = 0;
      }
    }
    kernels::add_scaled(-kernels::dot(gradient_, z) / (norm * norm), z, gradient_);
    const double slope = kernels::norm(gradient_);
    const double length = 0.3 * temperature * radius_;
    kernels::combine(slope > 1e-200 ? -length / slope : 0, gradient_, momentum, velocity_,
                     velocity_);
    for (std::size_t j = 0; j < z.size(); ++j) {
      const double kept = shadow_[j] * (radius_ / norm) * (z[j] == 0 ? shadow_decay : 1);
      shadow_[j] = std::clamp(kept + velocity_[j], bounds.lower[j], bounds.upper[j]);
    }
    return search_.step("far out");
  }

 private:
  Search& search_;
  double radius_;
  std::vector<double> shadow_, gradient_, velocity_;
};

}  // namespace

void anneal_nearby(Search& search, Descent& descent, std::span<double> z) {
  search.visit(z);
  std::vector<double> slacks;
  for (const double distance : search.objective.distances()) {
    if (distance <= 0 && distance > -1e100) slacks.push_back(-distance);
  }
  double width = search.team.quantile(std::move(slacks), 0.5);
  for (int stage = 0; stage < 6 && width > 1e-100 && !descent.finished(); ++stage) {
    descent.run({.name = "anneal",
                 .loss = {RowLoss::Kind::sigmoid, width},
                 .weights = search.model.loss_weights,
                 .length = 3 * width,
                 .max_steps = 20,
                 .least_gain = 1e-3},
                z);
    width *= 0.6;
  }
}

bool anneal_far_out(Search& search, Descent& descent, std::span<double> z) {
  if (!search.model.row_sets || descent.finished()) return false;
  const RowSets& rows = *search.model.row_sets;
  if (search.team.sum(two_sided_weight(search.model, rows)) >= search.best.violated_weight)
    return false;
  const double radius = far_radius(search, rows);
  if (radius <= 1e-100) return false;
  constexpr int steps = 700;
  constexpr double hottest = 0.4;
  constexpr double coldest = 0.006;
  SphereWalk walk(search, z, radius);
  for (int step = 0; step < steps && !descent.finished(); ++step) {
    if (!walk.step(hottest * std::pow(coldest / hottest, step / (steps - 1.0)), z)) break;
  }
  return true;
}

}  // namespace feasor::detail::maxfs
