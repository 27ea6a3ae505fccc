#include "solvers/maxfs/smoothing/annealing.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>

#include "kernels/vector.hpp"

namespace feasor::detail::maxfs {
namespace {

// Nearby, T starts at the median slack. Few short stages suffice, since gathering follows.
constexpr int nearby_stages = 6;
constexpr double nearby_cooling = 0.6;
constexpr int nearby_steps = 20;
constexpr double nearby_gain = 1e-3;
// With more variables than this, and no row with an open side, no move has room to gain rows.
constexpr std::size_t many_variables = 1000;
// Far out, ‖z‖ is this many times what most rows' offsets from the origin would make a row's
// distance, or this share of the box's corner, which leaves room to turn.
constexpr double offset_quantile = 0.9;
constexpr double offsets_to_radius = 1e4;
constexpr double corner_share = 0.7;
// T, as a share of a row's typical distance, falls geometrically. More steps gain little, and below
// the coldest, gathering gains more.
constexpr int far_steps = 500;
constexpr double hottest = 0.4;
constexpr double coldest = 0.02;
// A step is this share of T·‖z‖.
constexpr double step_share = 0.4;
// This share of the last step is added to it.
constexpr double momentum = 0.5;
// The steps move a dense vector, of which x keeps the largest entries. Each other entry keeps this
// share of its value from step to step, so a steady gradient can bring it into the support.
constexpr double off_support_memory = 0.96;

// The rows that a far point cannot satisfy have two bounds in every alternative.
double two_sided_weight(const Model& model, const RowSets& rows) {
  double weight = 0;
  for (std::size_t i = 0; i < rows.rows(); ++i) {
    const bool closed = std::ranges::all_of(rows.pieces(), [&](const RowSets::Piece& piece) {
      return has_two_bounds(piece.bounds, i);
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
        if (is_real_bound(bound) && bound != 0) offsets.push_back(std::abs(bound) * piece.scale[i]);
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
                            : search.team.quantile(std::move(offsets), offset_quantile);
  return std::min({offsets_to_radius * offset * std::sqrt(static_cast<double>(rows.cols())),
                   corner_share * kernels::norm(reach), 1 / least_length});
}

// Descent on the sphere ‖z‖ = radius, in steps of fixed length. z is the projection of
// `unprojected_`, whose other entries gather the pull that may bring them into the support.
class SphereDescent {
 public:
  SphereDescent(Search& search, std::span<const double> z, double radius)
      : search_(search),
        radius_(radius),
        unprojected_(z.begin(), z.end()),
        gradient_(z.size()),
        velocity_(z.size()) {
    if (kernels::norm(unprojected_) == 0) search.random.fill_normal(unprojected_);
    kernels::scale(radius / kernels::norm(unprojected_), unprojected_);
  }

  /// `temperature` is the sigmoid's width as a share of a row's typical distance.
  bool step(double temperature, std::span<double> z) {
    Objective& objective = search_.objective;
    std::ranges::copy(unprojected_, z.begin());
    objective.project(z);
    const double norm = kernels::norm(z);
    if (norm == 0) return false;
    const double width = temperature * radius_ / std::sqrt(static_cast<double>(z.size()));
    objective.use({RowLoss::Kind::sigmoid, width}, search_.model.loss_weights);
    objective.set_width(width, z);
    objective.evaluate(z, gradient_);

    const Bounds& bounds = objective.bounds();
    for (std::size_t j = 0; j < z.size(); ++j) {
      if (gradient_[j] > 0 ? unprojected_[j] <= bounds.lower[j]
                           : unprojected_[j] >= bounds.upper[j]) {
        gradient_[j] = 0;
      }
    }
    kernels::add_scaled(-kernels::dot(gradient_, z) / (norm * norm), z, gradient_);
    const double slope = kernels::norm(gradient_);
    const double length = step_share * temperature * radius_;
    kernels::combine(slope > least_length * least_length ? -length / slope : 0, gradient_, momentum,
                     velocity_, velocity_);
    for (std::size_t j = 0; j < z.size(); ++j) {
      const double kept = unprojected_[j] * (radius_ / norm) * (z[j] == 0 ? off_support_memory : 1);
      unprojected_[j] = std::clamp(kept + velocity_[j], bounds.lower[j], bounds.upper[j]);
    }
    return search_.step("far out");
  }

 private:
  Search& search_;
  double radius_;
  std::vector<double> unprojected_, gradient_, velocity_;
};

}  // namespace

double open_share(Search& search) {
  const Model& model = search.model;
  if (!model.linear() || !model.row_sets) return 0;
  const double total =
      search.team.sum(std::accumulate(model.weights.begin(), model.weights.end(), 0.0));
  return total > 0 ? 1 - search.team.sum(two_sided_weight(model, *model.row_sets)) / total : 0;
}

bool anneal_nearby(Search& search, Descent& descent, std::span<double> z) {
  search.visit(z);
  if (z.size() > many_variables && open_share(search) == 0) return false;
  std::vector<double> slacks;
  for (const double distance : search.objective.distances()) {
    if (distance <= 0 && distance > -1 / least_length) slacks.push_back(-distance);
  }
  double width = search.team.quantile(std::move(slacks), 0.5);
  int stage = 0;
  for (; stage < nearby_stages && width > least_length && !descent.finished(); ++stage) {
    descent.run({.name = "anneal",
                 .loss = {RowLoss::Kind::sigmoid, width},
                 .weights = search.model.loss_weights,
                 .length = sigmoid_bend * width,
                 .max_steps = nearby_steps,
                 .least_gain = nearby_gain},
                z);
    width *= nearby_cooling;
  }
  return stage > 0;
}

bool anneal_far_out(Search& search, Descent& descent, std::span<double> z) {
  if (!search.model.row_sets || descent.finished()) return false;
  const RowSets& rows = *search.model.row_sets;
  if (search.team.sum(two_sided_weight(search.model, rows)) >= search.best.weight()) return false;
  const double radius = far_radius(search, rows);
  if (radius <= least_length) return false;
  SphereDescent walk(search, z, radius);
  for (int step = 0; step < far_steps && !descent.finished(); ++step) {
    if (!walk.step(hottest * std::pow(coldest / hottest, step / (far_steps - 1.0)), z)) break;
  }
  search.visit(z);
  return true;
}

}  // namespace feasor::detail::maxfs
