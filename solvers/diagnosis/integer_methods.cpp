#include "solvers/diagnosis/integer_methods.hpp"

#include "kernels/vector.hpp"
#include "lib/linear/integer/branch_and_cut.hpp"
#include "lib/linear/integer/jump_search.hpp"
#include "lib/linear/integer/solver_decision.hpp"
#include "solvers/diagnosis/decide.hpp"
#include "solvers/diagnosis/dive.hpp"
#include "solvers/diagnosis/stages.hpp"

namespace feasor::detail::diagnosis {
namespace {

// On a small system our own methods get about as long as the outside solver needs to set up.
constexpr Budget brief_tree{2e5, 50};
constexpr Budget brief_jumps{2e5, 100};
constexpr Budget brief_tree_with_lps{2e6, 200};
// The threads of a jump search meet after this work at most, about two milliseconds.
constexpr double longest_jump_round = 2e6;
// Setting up a search costs about this many passes.
constexpr double set_up_passes = 3;
// Dives end after this many in a row without a gain, or once those have cost a full dive's work.
constexpr int most_idle_dives = 20;
// A completion first aims this far inside the tolerance, at whose edge a solver leaves its points.
constexpr double completion_tolerance_share = 1e-2;
// It gives up the rows that its start misses by this many tolerances.
constexpr double clear_miss = 10;
// Branching reports about once in this work.
constexpr double branching_report_work = 1e6;

}  // namespace

Refutation unchecked_refutation(const LinearSystem& system) {
  Conflict conflict{.needs_integers = true};
  std::vector<char> pushes_down(system.cols()), pushes_up(system.cols());
  for (std::size_t i = 0; i < system.rows(); ++i) {
    const bool has_lower = std::isfinite(system.row_bounds.lower[i]);
    const bool has_upper = std::isfinite(system.row_bounds.upper[i]);
    if (!has_lower && !has_upper) continue;
    conflict.rows.push_back(i);
    conflict.sides.push_back(!has_lower ? Side::upper : has_upper ? Side::both : Side::lower);
    system.a.for_each_in_row(i, [&](std::size_t j, double value) {
      if (has_upper) (value > 0 ? pushes_down : pushes_up)[j] = 1;
      if (has_lower) (value > 0 ? pushes_up : pushes_down)[j] = 1;
    });
  }
  for (std::size_t j = 0; j < system.cols(); ++j) {
    if (pushes_down[j] != 0 && std::isfinite(system.bounds.lower[j]))
      conflict.lower_bounds.push_back(j);
    if (pushes_up[j] != 0 && std::isfinite(system.bounds.upper[j]))
      conflict.upper_bounds.push_back(j);
  }
  return {std::move(conflict)};
}

std::optional<Refutation> search_tree(State& state, Pruning pruning, double work,
                                      std::span<const double> suspicion) {
  const LinearSystem& system = state.system();
  linear::TreeRequest request{pruning, work, suspicion};
  request.go_on = [&](double spent) { return state.step_after(spent, "tree search"); };
  linear::TreeOutcome outcome = linear::search_tree(system, system.is_whole, system.tolerance,
                                                    state.best.x(), request, state.random);
  state.best.consider(outcome.x);
  state.step("tree search", set_up_passes * system.pass_work());
  return std::move(outcome.refutation);
}

std::optional<Refutation> search_patiently(State& state, double work) {
  const double until = state.work() + work;
  for (double turn = brief_tree_with_lps.work(state);; turn *= 4) {
    for (const Pruning pruning : {Pruning::propagation, Pruning::relaxation}) {
      if (state.finished() || state.work() >= until) return std::nullopt;
      if (auto found = search_tree(state, pruning, std::min(turn, until - state.work())))
        return found;
    }
  }
}

// Rounds end by work, and the lowest lane wins a tie, so the result repeats.
std::vector<double> jump(State& state, double idle_work) {
  const LinearSystem& system = state.system();
  std::vector<std::optional<linear::JumpSearch>> lanes(static_cast<std::size_t>(state.threads));
  const std::uint64_t seed = state.random.index(~std::size_t{0});
  const double round = std::min(idle_work, longest_jump_round);
  std::vector<double> spent(lanes.size());
  double least_cost = infinity;
  for (double idle = 0; idle < idle_work && least_cost > 0 && !state.finished(); idle += round) {
    kernels::for_each_shard(lanes.size(), [&](std::size_t lane) {
      auto& search = lanes[lane];
      if (!search)
        search.emplace(system, system.is_whole, system.tolerance, system.weights, state.best.x(),
                       Random(seed, lane));
      spent[lane] = search->run(round);
    });
    for (const auto& search : lanes) {
      if (!search || search->best_cost() >= least_cost) continue;
      least_cost = search->best_cost();
      idle = -round;
      state.best.consider(search->best(), Incumbent::Accept::no_heavier);
    }
    state.step("jump search", std::ranges::max(spent));
  }
  std::vector<double> gains(system.rows());
  for (const auto& search : lanes) {
    if (search) kernels::add_scaled(1, search->gained_weights(), gains);
  }
  return gains;
}

std::optional<Refutation> ask_solver(State& state, double work, Expecting expecting) {
  const LinearSystem& system = state.system();
  const auto is_refuted = [&](double widening) {
    linear::IntegerDecision decision = linear::decide_by_solver(
        system, system.is_whole, system.tolerance, widening, branching_limits(state, work));
    if (decision.satisfied) complete(state, std::move(decision.x));
    return decision.refuted;
  };
  if (expecting == Expecting::point && has_continuous_columns(system) && !is_refuted(0))
    return std::nullopt;
  if (!is_refuted(system.tolerance)) return std::nullopt;
  return unchecked_refutation(system);
}

std::optional<Refutation> decide_small(State& state, double work) {
  if (state.finished()) return std::nullopt;
  if (auto found = search_tree(state, Pruning::propagation, brief_tree.work(state))) return found;
  const std::vector<double> suspicion = jump(state, brief_jumps.work(state));
  if (state.finished()) return std::nullopt;
  if (auto found =
          search_tree(state, Pruning::relaxation, brief_tree_with_lps.work(state), suspicion))
    return found;
  if (state.finished()) return std::nullopt;
  return linear::can_branch() ? ask_solver(state, work, Expecting::conflict)
                              : search_patiently(state, work);
}

void dive_repeatedly(State& state, std::span<const double> x, double work) {
  Dive diver(state.system(), state.monitor);
  double idle_work = 0;
  for (int idle = 0; idle < most_idle_dives && idle_work < work && !state.finished(); ++idle) {
    const double before = state.best.weight();
    state.best.consider(diver.run({x.begin(), x.end()}, work, state.random),
                        Incumbent::Accept::no_heavier);
    idle_work += diver.work();
    if (state.best.weight() < before) {
      idle = -1;
      idle_work = 0;
    }
    state.step("dive", diver.work());
  }
}

linear::Polyhedron with_integers_fixed(const LinearSystem& system, std::span<const double> x) {
  linear::Polyhedron fixed = system;
  for (std::size_t j = 0; j < x.size(); ++j) {
    if (system.is_whole[j]) fixed.bounds.lower[j] = fixed.bounds.upper[j] = x[j];
  }
  return fixed;
}

bool has_continuous_columns(const LinearSystem& system) {
  for (std::size_t j = 0; j < system.cols(); ++j) {
    if (!system.is_whole[j] && system.bounds.lower[j] < system.bounds.upper[j]) return true;
  }
  return false;
}

void complete(State& state, std::vector<double> x) {
  const LinearSystem& system = state.system();
  x.resize(system.cols());
  system.round(x);
  if (has_continuous_columns(system)) {
    linear::Polyhedron kept = with_integers_fixed(system, x);
    for (std::size_t i = 0; i < system.rows(); ++i) {
      if (system.is_hard(i) ||
          system.violation(i, system.a.row_times(i, x)) <= clear_miss * system.tolerance)
        continue;
      kept.row_bounds.lower[i] = -infinity;
      kept.row_bounds.upper[i] = infinity;
    }
    for (const double share : {completion_tolerance_share, 1.0}) {
      State rest(state);
      rest.attach({kept, {share * system.tolerance}, state.threads}, x);
      decide(rest, Wanted::one);
      state.best.consider(rest.best.x(), Incumbent::Accept::no_heavier);
      if (rest.best.weight() == 0) break;
    }
  }
  state.best.consider(x);
}

linear::BranchingLimits branching_limits(State& state, double most_work) {
  const auto go_on = [&state] {
    state.step("branch and cut", branching_report_work);
    return state.monitor.running();
  };
  return {go_on, [&state] { return state.monitor.seconds_left(); }, most_work};
}

double last_branching_work(const State& state, double work) {
  return state.monitor.seconds_left() < infinity ? infinity : work;
}

}  // namespace feasor::detail::diagnosis
