#include "solvers/localize/assessment/stress.hpp"

#include <algorithm>
#include <numeric>

#include "kernels/stopping.hpp"
#include "kernels/vector.hpp"
#include "lib/dense/lapack.hpp"
#include "solvers/localize/assessment/tag_uniqueness.hpp"
#include "solvers/localize/model/fit.hpp"
#include "solvers/localize/model/multilateration.hpp"

namespace feasor::detail::localize {
namespace {

constexpr std::size_t most_stressed_nodes = 300;
constexpr int random_stresses = 3;
// An eigenvalue below this share of the largest is zero.
constexpr double zero_eigenvalue = 1e-10;
// The noise may move the layout along its softest mode by this share of a median range at each
// node.
constexpr double largest_flex = 0.05;
// The fits from new starts: as many as these links in all allow, within these bounds, and the steps
// of each.
constexpr std::size_t rival_start_links = 8000;
constexpr std::size_t least_rival_starts = 8;
constexpr std::size_t most_rival_starts = 80;
constexpr int rival_fit_steps = 100;
constexpr double rival_fit_tolerance = 1e-7;
// Two layouts differ by at least this, however exact the ranges.
constexpr double least_rival_gap = 1e-4;

// Drops, until none is left, each node that its remaining neighbours do not hold in one place.
std::vector<Node> held_core(const Graph& graph, std::span<const Point> layout,
                            std::vector<char> is_out, Noise noise, Random& random) {
  Multilateration lateration(graph.dimension, noise);
  std::vector<Node> core(graph.size());
  std::iota(core.begin(), core.end(), 0);
  const auto goes = [&](Node node) {
    lateration.clear();
    for (const Link& link : graph.links(node)) {
      if (is_out[link.to] == 0) lateration.add(layout[link.to], link);
    }
    if (std::cmp_less_equal(lateration.size(), graph.dimension) || !lateration.solve(random).unique)
      is_out[node] = 1;
    return is_out[node] != 0;
  };
  while (std::erase_if(core, goes) > 0) {
  }
  return core;
}

// The eigenvectors of RᵀR, for the rigidity matrix R with a weighted unit vector at the ends of
// each link.
class Stiffness {
 public:
  explicit Stiffness(Assembly& frame)
      : rigidity_(frame.jacobian({})),
        size_(rigidity_.cols),
        vectors_(size_ * size_),
        values_(size_),
        motions_(static_cast<std::size_t>(frame.dimension * (frame.dimension + 1) / 2)) {
    for (std::size_t k = 0; k < rigidity_.rows(); ++k) {
      rigidity_.for_each_in_row(k, [&](std::size_t i, double first) {
        rigidity_.for_each_in_row(
            k, [&](std::size_t j, double second) { vectors_[i * size_ + j] += first * second; });
      });
    }
    if (!symmetric_eigen(size_, vectors_, values_)) std::ranges::fill(values_, 0);
  }

  // Of the softest mode that is no rigid motion.
  double least() const {
    return values_[motions_] > zero_eigenvalue * values_.back() ? values_[motions_] : 0;
  }

  // Random forces in the links, less the part that does not balance: (I − R·R⁺)·g.
  std::vector<double> random_forces(Random& random) const {
    std::vector<double> forces(rigidity_.rows()), load(size_), move(size_);
    random.fill_normal(forces);
    for (std::size_t k = 0; k < forces.size(); ++k)
      rigidity_.for_each_in_row(k,
                                [&](std::size_t i, double value) { load[i] += value * forces[k]; });
    for (std::size_t k = motions_; k < size_; ++k) {
      const auto mode = std::span(vectors_).subspan(k * size_, size_);
      kernels::add_scaled(kernels::dot(mode, load) / values_[k], mode, move);
    }
    for (std::size_t k = 0; k < forces.size(); ++k) forces[k] -= rigidity_.row_times(k, move);
    return forces;
  }

 private:
  Csr rigidity_;
  std::size_t size_;
  std::vector<double> vectors_, values_;
  std::size_t motions_;
};

// The shared kernel is that of Σ Ω².
bool has_least_stress_kernel(const Assembly& frame, const Stiffness& stiffness, Random& random) {
  const std::size_t size = frame.points.size();
  std::vector<double> squares(size * size), eigenvalues(size);
  double scale = 0;
  for (int round = 0; round < random_stresses; ++round) {
    const std::vector<double> forces = stiffness.random_forces(random);
    std::vector<double> laplacian(size * size);
    for (std::size_t k = 0; k < forces.size(); ++k) {
      const auto [i, j, length, weight, width] = frame.terms[k];
      const double stress = forces[k] * weight / distance(frame.points[i], frame.points[j]);
      scale = std::max(scale, std::pow(weight / length, 2));
      for (const Node end : {i, j}) {
        laplacian[end * size + end] += stress;
        laplacian[end * size + i + j - end] -= stress;
      }
    }
    add_outer_products(size, laplacian, squares);
  }
  return std::isfinite(kernels::norm(squares)) && symmetric_eigen(size, squares, eigenvalues) &&
         eigenvalues[frame.dimension + 1] > zero_eigenvalue * std::max(eigenvalues.back(), scale);
}

// Half of the starts mirror one side of a random hyperplane, and the others shake every node.
bool has_rival(const Assembly& fitted, double gap, Noise noise, Random& random) {
  const FitSettings settings{.max_steps = rival_fit_steps,
                             .decrease_tolerance = rival_fit_tolerance};
  const double margin =
      decisive_margin * std::max(noise.variance(), std::pow(Noise::least_outlier, 2));
  const auto direction = [&] {
    Point drawn{};
    for (int a = 0; a < fitted.dimension; ++a) drawn[a] = random.normal();
    return drawn;
  };
  const std::size_t starts =
      std::clamp(rival_start_links / fitted.terms.size(), least_rival_starts, most_rival_starts);
  for (std::size_t start = 0; start < starts; ++start) {
    if (kernels::must_stop()) return true;
    Assembly other = fitted;
    const Point hinge = fitted.points[random.index(fitted.points.size())], normal = direction();
    const double shake = start % 2 == 0 ? 0 : random.uniform();
    for (Point& point : other.points)
      point += shake > 0
                   ? shake * direction()
                   : -2 * std::max(dot(point - hinge, normal), 0.0) / dot(normal, normal) * normal;
    other.fit(settings);
    if (2 * (other.cost(infinity) - fitted.cost(infinity)) < margin &&
        align(other.points, fitted.points, fitted.dimension).squares > gap * gap)
      return true;
  }
  return false;
}

}  // namespace

std::vector<Node> prove_by_stress(const Graph& graph, std::span<const Point> layout,
                                  std::span<const char> excluded, Noise noise, Random& random) {
  if (graph.size() > most_stressed_nodes || noise.robust || kernels::must_stop()) return {};
  std::vector<Node> core =
      held_core(graph, layout, {excluded.begin(), excluded.end()}, noise, random);
  if (std::ssize(core) < graph.dimension + 2) return {};
  Assembly frame = Cutter(graph).cut(core, [&](Node node) {
    return std::ranges::binary_search(core, node) ? &layout[node] : nullptr;
  });
  const auto misses = [&](const Term& term) {
    return std::abs(misfit(term, frame.points)) > noise.outlier_misfit();
  };
  if (std::ranges::any_of(frame.terms, misses)) return {};
  const Stiffness stiffness(frame);
  const double flex = noise.sigma / std::sqrt(stiffness.least());
  if (!(flex <= largest_flex * std::sqrt(core.size())) ||
      !has_least_stress_kernel(frame, stiffness, random) ||
      has_rival(frame, std::max(same_errors * flex, least_rival_gap), noise, random))
    return {};
  return core;
}

}  // namespace feasor::detail::localize
