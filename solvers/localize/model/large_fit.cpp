#include "solvers/localize/model/large_fit.hpp"

#include <cassert>

#include "lib/control/monitor.hpp"
#include "lib/control/quantile.hpp"
#include "solvers/composite/damping.hpp"
#include "solvers/localize/model/rigid_modes.hpp"
#include "solvers/localize/model/truss.hpp"

namespace feasor::detail::localize {
namespace {

// With fewer free points, a factorization is quicker than conjugate gradients, unless its analysis
// would serve only one step.
constexpr std::size_t least_large_fit = 150;
// With fewer than these, they end before a coarse space would repay its set-up.
constexpr std::size_t least_coarse_points = 2000;
// A good start needs `usual_steps`. After those, a very large fit looks at the `mover_share` of its
// points that moved most. If they make `concentrated_share` of the step's squared length, they are
// fitted by themselves. More of them give a fault room to open, and cost more.
constexpr int usual_steps = 3;
constexpr std::size_t least_points_for_movers = 20'000;
constexpr double mover_share = 0.02;
constexpr double concentrated_share = 0.5;

template <std::size_t Width>
class LargeFit {
 public:
  LargeFit(Assembly& assembly, const FitSettings& settings)
      : assembly_(assembly),
        settings_(settings),
        threads_(settings.threads),
        slots_(number_free_points()),
        truss_(make_truss()),
        gradient_sums_(truss_.windows()),
        curvature_sums_(truss_.windows()) {
    for (auto* vector : {&x_, &gradient_, &curvature_, &walls_, &d_, &diagonal_, &step_})
      *vector = kernels::placed_zeros(Width * assembly.free.size(), threads_);
    for_each_coordinate([&](std::size_t k, const double& coordinate) { x_[k] = coordinate; });
  }

  std::optional<Status> run() {
    Monitor monitor(Seconds(infinity), settings_.max_steps, threads_, settings_.callback);
    composite::Damping damping(settings_.decrease_tolerance);
    double cost = linearize();
    while (cost > settings_.target && monitor.running()) {
      const double curvature = mean_curvature();
      damping.begin(curvature, false);
      if (!find_step(damping) && !(truss_.has_stale_preconditioner() && find_step(damping)))
        return std::nullopt;
      // Conjugate gradients leave stepᵀ·M·step = −stepᵀ·gradient.
      const double promised = -kernels::dot(step_, gradient_, threads_) / 2;
      const double length = kernels::norm(step_, threads_);
      const bool tiny = length <= fit_step_tolerance * kernels::norm(x_, threads_);
      const bool at_rest = (tiny || damping.is_negligible(cost, promised)) &&
                           !damping.holds_back(cost, promised, curvature);
      const bool is_last = at_rest || monitor.iterations() + 1 == settings_.max_steps;
      cost = try_step(damping, cost, promised, is_last);
      monitor.step({.stage = "fit", .objective = cost, .merit = length});
      if (at_rest || cost <= settings_.target) return Status::solved;
      if (tiny || damping.exhausted()) return Status::stalled;
      if (monitor.iterations() >= usual_steps && monitor.running() && fit_movers())
        cost = linearize();
    }
    return cost <= settings_.target ? Status::solved : monitor.status_or(Status::not_finite);
  }

 private:
  using Bar = typename Truss<Width>::Bar;
  static constexpr Node ground = Truss<Width>::ground;

  // Calls `visit(k, coordinate)` for the kth variable.
  template <class Visit>
  void for_each_coordinate(Visit visit) {
    kernels::for_each_index(assembly_.free.size(), Width, threads_, [&](std::size_t slot) {
      for (std::size_t a = 0; a < Width; ++a)
        visit(slot * Width + a, assembly_.points[assembly_.free[slot]][a]);
    });
  }

  std::vector<Node> number_free_points() const {
    std::vector<Node> slots(assembly_.points.size(), ground);
    for (Node k = 0; k < assembly_.free.size(); ++k) slots[assembly_.free[k]] = k;
    return slots;
  }

  Truss<Width> make_truss() {
    // This moves points, so it goes before the modes.
    std::vector<std::size_t> held = hold_coordinates();
    return {assembly_.free.size(), lay_out_bars(), std::move(held), find_modes(), threads_};
  }

  // Term k has bar k. A length of zero, a tie, holds its points together along every axis. So its
  // own bar stays zero, and it has one for each axis at the end of the list.
  kernels::Buffer<Bar> lay_out_bars() {
    const std::span<const Term> terms = assembly_.terms;
    ties_ = kernels::collect<std::size_t>(terms.size(), 1, threads_,
                                          [&](std::size_t k, const auto& emit) {
                                            if (is_tie(terms[k])) emit(k);
                                          });
    kernels::Buffer<Bar> bars(terms.size() + Width * ties_.size());
    kernels::for_each_index(bars.size(), 4, threads_, [&](std::size_t k) {
      const Term& term = terms[term_of(k)];
      const Node i = slots_[term.i];
      const Node j = slots_[term.j];
      bars[k] = i != ground ? Bar{i, j, {}} : Bar{j, ground, {}};
    });
    return bars;
  }

  static bool is_tie(const Term& term) { return term.length == 0 && term.width == 0; }
  std::size_t term_of(std::size_t bar) const {
    return bar < assembly_.terms.size() ? bar : ties_[(bar - assembly_.terms.size()) / Width];
  }

  std::vector<std::size_t> hold_coordinates() {
    std::vector<std::size_t> held;
    for (const AxisTerm& term : assembly_.axis_terms) {
      assert(slots_[term.node] != ground);
      if (term.weight < infinity) continue;
      assembly_.points[term.node][term.axis] = term.low;
      held.push_back(slots_[term.node] * Width + term.axis);
    }
    return held;
  }

  CoarseSpace find_modes() const {
    if (assembly_.free.size() < least_coarse_points) return {};
    return rigid_modes(assembly_.points, assembly_.free, assembly_.dimension, threads_);
  }

  // One row of the least-squares problem: its value, and its gradient by the term's first point.
  struct Row {
    double value = 0;
    std::array<double, Width> g{};
  };

  Row row_of(std::size_t bar) const {
    const Term& term = assembly_.terms[term_of(bar)];
    std::array<double, Width> offset{};
    double square = 0;
    for (std::size_t a = 0; a < Width; ++a) {
      offset[a] = assembly_.points[term.i][a] - assembly_.points[term.j][a];
      square += offset[a] * offset[a];
    }
    const double apart = std::sqrt(square);
    const Response response = respond(term, apart, settings_.cauchy_scale);
    Row row;
    if (bar >= assembly_.terms.size()) {
      // A tie's rows give its cost and gradient exactly, and take slope²·I for its curvature.
      const std::size_t axis = (bar - assembly_.terms.size()) % Width;
      row.value = response.shrink * term.weight * offset[axis];
      row.g[axis] = response.slope;
    } else if (!is_tie(term)) {
      row.value = response.shrink * response.residual;
      const double factor = apart > 0 ? response.slope / apart : 0;
      for (std::size_t a = 0; a < Width; ++a) row.g[a] = factor * offset[a];
      if (apart == 0) row.g[0] = response.slope;
    }
    return row;
  }

  // Sets these bars, and adds to the gradient and to the diagonal of JᵀJ. Returns their cost.
  double linearize_bars(kernels::Range part, double* gradient, double* curvature) {
    const std::span<Bar> bars = truss_.bars();
    double squares = 0;
    for (std::size_t k = part.begin; k < part.end; ++k) {
      const Row row = row_of(k);
      squares += row.value * row.value;
      Bar& bar = bars[k];
      const auto add = [&](std::size_t end, double pull) {
        for (std::size_t a = 0; a < Width; ++a) gradient[end * Width + a] += pull * row.g[a];
        for (std::size_t a = 0; a < Width; ++a) curvature[end * Width + a] += row.g[a] * row.g[a];
      };
      for (std::size_t a = 0; a < Width; ++a) bar.g[a] = static_cast<float>(row.g[a]);
      if (bar.second != ground) {
        add(bar.first, row.value);
        add(bar.second, -row.value);
      } else if (bar.first != ground) {
        add(bar.first, slots_[assembly_.terms[term_of(k)].i] != ground ? row.value : -row.value);
      }
    }
    return squares / 2;
  }

  // At the assembly's points. Returns the cost.
  double linearize() {
    std::vector<double> costs(truss_.parts().size());
    kernels::for_each_shard(costs.size(), [&](std::size_t shard) {
      costs[shard] = linearize_bars(truss_.parts()[shard], gradient_sums_.open(shard, gradient_),
                                    curvature_sums_.open(shard, curvature_));
    });
    gradient_sums_.close(gradient_);
    curvature_sums_.close(curvature_);
    double cost = std::accumulate(costs.begin(), costs.end(), 0.0);
    kernels::fill(walls_, 0, threads_);
    for (const AxisTerm& term : assembly_.axis_terms) {
      const double value = assembly_.points[term.node][term.axis];
      if (!term.pulls(value)) continue;
      const std::size_t k = slots_[term.node] * Width + term.axis;
      const double residual = term.misfit(value);
      cost += residual * residual / 2;
      gradient_[k] += term.weight * residual;
      walls_[k] += term.weight * term.weight;
    }
    return cost;
  }

  double mean_curvature() const {
    return kernels::sum_over_indices(x_.size(), 1, threads_,
                                     [&](std::size_t k) { return curvature_[k] + walls_[k]; }) /
           static_cast<double>(x_.size());
  }

  bool find_step(const composite::Damping& damping) {
    kernels::for_each_index(x_.size(), 4, threads_, [&](std::size_t k) {
      d_[k] = damping.value() + walls_[k];
      diagonal_[k] = d_[k] + curvature_[k];
      step_[k] = -gradient_[k];
    });
    return truss_.solve(d_, diagonal_, step_, std::max(damping.forcing(), settings_.least_forcing));
  }

  // Returns the cost at the point that it ends on, and leaves the linearization there unless no
  // step is to follow.
  double try_step(composite::Damping& damping, double cost, double promised, bool is_last) {
    for_each_coordinate([&](std::size_t k, double& coordinate) { coordinate = x_[k] + step_[k]; });
    const double reached = is_last ? assembly_.cost(settings_.cauchy_scale, threads_) : linearize();
    if (damping.accepts(cost, promised, reached)) {
      for_each_coordinate([&](std::size_t k, const double& coordinate) { x_[k] = coordinate; });
      return reached;
    }
    for_each_coordinate([&](std::size_t k, double& coordinate) { coordinate = x_[k]; });
    return is_last ? cost : linearize();
  }

  // Flags the points that make most of the last step, or returns nothing if it is spread out.
  std::vector<char> find_movers() const {
    if (assembly_.free.size() < least_points_for_movers) return {};
    std::vector<double> squares(assembly_.free.size());
    for (std::size_t k = 0; k < step_.size(); ++k) squares[k / Width] += step_[k] * step_[k];
    const double least = quantile(squares, 1 - mover_share);
    std::vector<char> is_mover(assembly_.points.size());
    double surplus = 0;
    for (std::size_t slot = 0; slot < squares.size(); ++slot) {
      is_mover[assembly_.free[slot]] = squares[slot] > least ? 1 : 0;
      surplus += squares[slot] * ((squares[slot] > least ? 1 : 0) - concentrated_share);
    }
    if (!(surplus > 0)) return {};
    return is_mover;
  }

  // Returns whether there were any.
  bool fit_movers() {
    const std::vector<char> is_mover = find_movers();
    if (is_mover.empty()) return false;
    Assembly part{.dimension = assembly_.dimension, .points = std::move(assembly_.points)};
    std::ranges::copy_if(assembly_.free, std::back_inserter(part.free),
                         [&](Node node) { return is_mover[node] != 0; });
    std::ranges::copy_if(assembly_.axis_terms, std::back_inserter(part.axis_terms),
                         [&](const AxisTerm& term) { return is_mover[term.node] != 0; });
    part.terms = kernels::collect<Term>(assembly_.terms.size(), 2, threads_,
                                        [&](std::size_t k, const auto& emit) {
                                          const Term& term = assembly_.terms[k];
                                          if (is_mover[term.i] + is_mover[term.j] > 0) emit(term);
                                        });
    part.fit({.cauchy_scale = settings_.cauchy_scale,
              .decrease_tolerance = settings_.decrease_tolerance,
              .threads = threads_});
    assembly_.points = std::move(part.points);
    for_each_coordinate([&](std::size_t k, const double& coordinate) { x_[k] = coordinate; });
    return true;
  }

  Assembly& assembly_;
  const FitSettings& settings_;
  int threads_;
  std::vector<Node> slots_;        // Each point's place among the free ones, or `ground`.
  std::vector<std::size_t> ties_;  // The terms of length zero.
  Truss<Width> truss_;
  ShardSums gradient_sums_, curvature_sums_;
  std::vector<double> x_, gradient_, step_;
  std::vector<double> curvature_, walls_;  // The diagonal of JᵀJ, from the bars and the axis terms.
  std::vector<double> d_, diagonal_;       // As in truss.hpp.
};

}  // namespace

std::optional<Status> fit_if_large(Assembly& assembly, const FitSettings& settings) {
  const bool factors = assembly.free.size() < least_large_fit && settings.max_steps > 1;
  if (factors || settings.flattening > 0 || assembly.calibrated_terms > 0 || settings.fit_bias ||
      settings.fit_scale)
    return std::nullopt;
  assert(assembly.dimension == 2 || assembly.dimension == 3);
  return assembly.dimension == 2 ? LargeFit<2>(assembly, settings).run()
                                 : LargeFit<3>(assembly, settings).run();
}

}  // namespace feasor::detail::localize
