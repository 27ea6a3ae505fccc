#include "solvers/diagnosis/integers.hpp"

#include "lib/linear/integers.hpp"
#include "solvers/diagnosis/dive.hpp"
#include "solvers/diagnosis/stages.hpp"

namespace feasor::detail::diagnosis {
namespace {

// Dives end after this many in a row without a gain, or once those have cost a full dive's work.
constexpr int most_idle_dives = 20;
// A conflict's trials each get this multiple of the work of its proof, and at least this much.
constexpr double trial_to_proof = 10;
constexpr double least_trial_work = 1e8;
// A completion first aims this far inside the tolerance, at whose edge a solver leaves its points.
constexpr double completion_tolerance_share = 1e-2;
// It gives up the rows that its start misses by this many tolerances.
constexpr double clear_miss = 10;
// Branching reports about once in this work.
constexpr double branching_report_work = 1e6;

// `reduce` for rows that no integers satisfy.
void publish_integer_conflict(State& state, std::vector<std::size_t> rows, double proof_work) {
  const LinearSystem& system = state.system();
  const double trial_work = std::max(least_trial_work, trial_to_proof * proof_work);
  state.ledger.publish(
      {linear::reduce_integer_conflict(system, system.integer, std::move(rows), system.tolerance,
                                       branching_limits(state, trial_work))});
}

bool differ_at(std::span<const std::size_t> indices, std::span<const double> used,
               std::span<const double> given) {
  return std::ranges::any_of(indices, [&](std::size_t k) { return used[k] != given[k]; });
}

bool leans_on_rounding(const Conflict& conflict, const LinearSystem& given,
                       const linear::Polyhedron& rounded) {
  return differ_at(conflict.rows, rounded.row_bounds.lower, given.row_bounds.lower) ||
         differ_at(conflict.rows, rounded.row_bounds.upper, given.row_bounds.upper) ||
         differ_at(conflict.lower_bounds, rounded.bounds.lower, given.unrounded.lower) ||
         differ_at(conflict.upper_bounds, rounded.bounds.upper, given.unrounded.upper);
}

Demands without_integers(const LinearSystem& system) {
  Demands demands = system.demands();
  demands.integer.clear();
  return demands;
}

class IntegerDecision {
 public:
  IntegerDecision(State& state, Wanted wanted)
      : state_(state), system_(state.system()), wanted_(wanted), relaxed_(state.best.copy()) {}

  void run() {
    using D = IntegerDecision;
    static constexpr std::array<Stage<D>, 4> stages{{
        {"relaxation", nullptr, {}, &D::relax},
        {"rounded relaxation", nullptr, {}, &D::relax_rounded},
        {"dives", nullptr, {3e7, 2000}, &D::dive},
        {"branching on the rows", nullptr, {2e10, 0}, &D::branch},
    }};
    run_stages(stages, *this, state_);
  }

 private:
  void relax(double /*work*/) {
    State relaxation(state_);
    relaxation.attach({{system_.a, system_.row_bounds, system_.unrounded},
                       without_integers(system_),
                       state_.threads},
                      relaxed_);
    find_conflicts(relaxation, wanted_);
    for (const Refutation& found : relaxation.ledger.published()) state_.ledger.publish(found);
    relaxed_ = relaxation.best.copy();
    state_.best.consider(relaxed_, Incumbent::Accept::no_heavier);
  }

  void relax_rounded(double /*work*/) {
    relaxed_ = solve_rounded_relaxation(state_, [&](State& relaxation) {
      relaxation.best.replace(relaxed_);
      find_conflicts(relaxation, Wanted::one);
    });
  }

  void dive(double work) { dive_repeatedly(state_, relaxed_, work); }

  void branch(double work) {
    const std::vector<std::size_t> rows = system_.hard_rows();
    linear::IntegerDecision decision =
        linear::decide_integers(system_, rows, system_.integer, system_.tolerance,
                                branching_limits(state_, last_branching_work(state_, work)));
    if (decision.satisfied) complete(state_, std::move(decision.x));
    if (decision.refuted) publish_integer_conflict(state_, rows, decision.work);
  }

  State& state_;
  const LinearSystem& system_;
  Wanted wanted_;
  std::vector<double> relaxed_;
};

}  // namespace

void decide_integers(State& state, Wanted wanted) { IntegerDecision(state, wanted).run(); }

// A row that no integers satisfy is left out, and its weight is added to the bound.
std::vector<double> solve_rounded_relaxation(State& state, const std::function<void(State&)>& solve,
                                             const Share& share) {
  const LinearSystem& system = state.system();
  linear::Polyhedron rounded = system;
  if (system.counts()) linear::round_rows(rounded, system.integer, system.tolerance, 0);
  Demands demands = without_integers(system);
  Proof proof;
  for (std::size_t i = 0; i < system.rows(); ++i) {
    if (rounded.row_bounds.lower[i] <= rounded.row_bounds.upper[i]) continue;
    if (system.is_hard(i)) {
      publish_integer_conflict(state, {i}, 0);
      return state.best.copy();
    }
    demands.weights[i] = 0;
    proof.push_back({Claim::Source::arithmetic, {i}, system.weights[i]});
  }
  std::vector<Refutation> found;
  std::vector<double> x;
  {
    State relaxation(state, share);
    relaxation.attach({rounded, std::move(demands), state.threads}, state.best.copy());
    solve(relaxation);
    proof.insert(proof.end(), relaxation.ledger.proof().begin(), relaxation.ledger.proof().end());
    found = relaxation.ledger.published();
    x = relaxation.best.copy();
  }
  state.ledger.raise(std::move(proof));
  state.best.consider(x, Incumbent::Accept::no_heavier);
  for (Refutation& refutation : found) {
    leans_on_rounding(refutation.conflict, system, rounded)
        ? publish_integer_conflict(state, std::move(refutation.conflict.rows), 0)
        : state.ledger.publish(std::move(refutation));
  }
  return x;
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
    if (system.integer[j]) fixed.bounds.lower[j] = fixed.bounds.upper[j] = x[j];
  }
  return fixed;
}

bool has_continuous_columns(const LinearSystem& system) {
  for (std::size_t j = 0; j < system.cols(); ++j) {
    if (!system.integer[j] && system.bounds.lower[j] < system.bounds.upper[j]) return true;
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
