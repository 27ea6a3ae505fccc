#include "solvers/diagnosis/integers.hpp"

#include "lib/linear/integer/branch_and_cut.hpp"
#include "lib/linear/integer/rounding.hpp"
#include "lib/optimize/ordering.hpp"
#include "solvers/diagnosis/integer_methods.hpp"
#include "solvers/diagnosis/integer_reduction.hpp"
#include "solvers/diagnosis/neighbourhoods.hpp"
#include "solvers/diagnosis/part.hpp"
#include "solvers/diagnosis/stages.hpp"

namespace feasor::detail::diagnosis {
namespace {

// The first core has this many of the suspects, and each is this many times the last, up to this
// share of all rows.
constexpr std::size_t first_core = 16;
constexpr std::size_t core_growth = 3;
constexpr double largest_core = 0.25;
// What a tree search may take to prove again what an LP on rounded rows has.
constexpr Budget rounded_proof{1e8, 1e4};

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

// Rows that conflict once rounded. The tree search finds that proof again, in a form to be checked.
void publish_rounded(State& state, std::vector<std::size_t> rows) {
  std::optional<Refutation> found;
  {
    Part core(state, std::move(rows));
    found =
        core.in_whole(search_tree(core.state, Pruning::relaxation, rounded_proof.work(core.state))
                          .value_or(unchecked_refutation(core.state.system())));
  }
  publish_reduced(state, std::move(*found), Wanted::one, 0);
}

class IntegerDecision {
 public:
  IntegerDecision(State& state, Wanted wanted)
      : state_(state), system_(state.system()), wanted_(wanted) {}

  void run() {
    using D = IntegerDecision;
    static constexpr std::array<Stage<D>, 11> stages{{
        {"relaxation first", &D::expects_relaxed_conflicts, {}, &D::relax},
        {"probing", nullptr, {1e5, 50}, &D::probe},
        {"tree search", nullptr, {5e5, 30}, &D::search_from_best},
        {"jump search", nullptr, {4e6, 100}, &D::search_locally},
        {"tree search", nullptr, {4e6, 200}, &D::search_from_best},
        {"growing cores", nullptr, {1e8, 100}, &D::grow_cores},
        {"rounded relaxation", &D::is_unrelaxed, {}, &D::relax},
        {"dives", &D::is_relaxed, {1e7, 300}, &D::dive},
        {"patient jumps", nullptr, {1e7, 1500}, &D::search_locally},
        {"neighbourhoods", &D::has_solver, {2e8, 1000}, &D::solve_nearby},
        {"branching on the rows", nullptr, {2e10, 0}, &D::branch},
    }};
    run_stages(stages, *this, state_);
  }

 private:
  // Where one conflict needs no integers, others may not, and the relaxation finds them all at
  // once.
  bool expects_relaxed_conflicts() {
    const std::vector<Refutation>& earlier = state_.ledger.published();
    return !earlier.empty() && !earlier.back().conflict.needs_integers;
  }
  bool is_unrelaxed() { return relaxed_.empty(); }
  bool is_relaxed() { return !relaxed_.empty(); }
  bool has_solver() { return linear::can_branch(); }

  void take(std::optional<Refutation> found) {
    if (found) publish_reduced(state_, std::move(*found), wanted_, state_.work() - first_work_);
  }

  void probe(double work) { take(search_tree(state_, Pruning::probing, work)); }
  void search_locally(double work) { suspicion_ = jump(state_, work); }
  void search_from_best(double work) {
    take(search_tree(state_, Pruning::propagation, work, suspicion_));
  }

  void grow_cores(double work) {
    if (suspicion_.empty()) return;
    std::vector<std::size_t> suspects =
        system_.rows_where([&](std::size_t i) { return suspicion_[i] > 0; });
    sort_falling(suspects, [&](std::size_t i) { return suspicion_[i]; });
    const double until = state_.work() + work;
    const double most = largest_core * static_cast<double>(system_.rows());
    for (std::size_t size = first_core; static_cast<double>(size) <= most; size *= core_growth) {
      const std::span chosen = std::span(suspects).first(std::min(size, suspects.size()));
      std::vector<std::size_t> rows(chosen.begin(), chosen.end());
      std::ranges::sort(rows);
      take(decide_part(std::move(rows), until - state_.work()));
      if (size >= suspects.size() || state_.work() >= until || state_.finished()) return;
    }
  }

  std::optional<Refutation> decide_part(std::vector<std::size_t> rows, double work) {
    Part part(state_, std::move(rows), {.threads = 1});
    std::optional<Refutation> found = decide_small(part.state, work);
    if (!found) return std::nullopt;
    return part.in_whole(std::move(*found));
  }

  void relax(double /*work*/) {
    relaxed_ = solve_rounded_relaxation(
        state_, [&](State& relaxation) { find_conflicts(relaxation, wanted_); });
  }

  void dive(double work) { dive_repeatedly(state_, relaxed_, work); }
  void solve_nearby(double work) { search_neighbourhoods(state_, work); }

  void branch(double work) {
    work = last_branching_work(state_, work);
    take(has_solver() ? ask_solver(state_, work, Expecting::point)
                      : search_patiently(state_, work));
  }

  State& state_;
  const LinearSystem& system_;
  Wanted wanted_;
  double first_work_ = state_.work();
  std::vector<double> suspicion_;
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
      publish_rounded(state, {i});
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
    leans_on_rounding(refutation.conflict, system, rounded) ||
            has_group(system, refutation.conflict)
        ? publish_rounded(state, std::move(refutation.conflict.rows))
        : state.ledger.publish(std::move(refutation));
  }
  return x;
}

}  // namespace feasor::detail::diagnosis
