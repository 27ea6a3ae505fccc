#include "solvers/maxfs/components.hpp"

#include "lib/linear/presolve.hpp"
#include "lib/optimize/ordering.hpp"
#include "solvers/diagnosis/part.hpp"

namespace feasor::detail::maxfs {
namespace {

// A lone component with this share of the entries is not worth a copy.
constexpr double most_of_system = 0.5;
// A component gets all threads if it is this many times one thread's share of what is left.
constexpr double large_component = 1.5;
// Setting up a sub-search, in multiply-adds.
constexpr double sub_search_work = 2e4;
// No share of the time is smaller, in seconds, since the clock itself is noisy below that.
constexpr double least_time_share = 0.02;

// A component with a gap, and what is known of it, in the numbering of the whole.
struct OpenComponent {
  double size() const { return static_cast<double>(nonzeros + 1); }

  std::vector<std::size_t> rows;
  std::size_t nonzeros = 0;
  Proof proof{};
  std::vector<Change> changes{};
  std::vector<diagnosis::Refutation> refutations{};
  std::vector<std::vector<std::size_t>> slight{};
  double work = 0;
  Status limit = Status::solved;  // That ended its last turn, if one did.
};

double sum_of(const Proof& proof) {
  double sum = 0;
  for (const Claim& claim : proof) sum += claim.bound;
  return sum;
}

// The largest come first. `rest` receives the claims about all other rows.
std::vector<OpenComponent> find_open_components(State& state, Proof& rest) {
  const LinearSystem& system = state.system();
  state.review_quickly();
  std::vector<OpenComponent> components;
  for (linear::Component& found : linear::find_components(system, state.best.violated_rows()))
    components.push_back({std::move(found.rows), found.nonzeros});
  std::vector<Proof*> proofs(system.rows(), &rest);
  for (OpenComponent& component : components) {
    for (const std::size_t row : component.rows) proofs[row] = &component.proof;
  }
  for (const Claim& claim : state.ledger.proof()) {
    Proof* own = proofs[claim.rows.front()];
    // A reducible conflict may straddle components, and then says nothing of any one of them.
    if (std::ranges::all_of(claim.rows, [&](std::size_t row) { return proofs[row] == own; }))
      own->push_back(claim);
  }
  std::erase_if(components, [&](const OpenComponent& component) {
    double weight = 0;
    for (const std::size_t row : component.rows)
      weight += state.best.violates(row) ? system.weights[row] : 0;
    if (!meets(weight, sum_of(component.proof))) return false;
    rest.insert(rest.end(), component.proof.begin(), component.proof.end());
    return true;
  });
  sort_falling(components, &OpenComponent::size);
  return components;
}

void solve_component(State& state, OpenComponent& component, const diagnosis::Share& share,
                     const std::function<void(State&)>& solve) {
  diagnosis::Part part(state, component.rows, share);
  solve(part.state);
  component.changes.clear();
  for (std::size_t k = 0; k < part.columns().size(); ++k) {
    const std::size_t j = part.columns()[k];
    component.changes.push_back({j, state.best.x()[j], part.state.best.x()[k]});
  }
  const diagnosis::Ledger& ledger = part.state.ledger;
  if (ledger.bound() > sum_of(component.proof)) {
    component.proof = ledger.proof();
    for (Claim& claim : component.proof) claim.rows = part.in_whole(std::move(claim.rows));
  }
  for (const auto& found : ledger.published())
    component.refutations.push_back(part.in_whole(found));
  for (const auto& rows : ledger.slight()) component.slight.push_back(part.in_whole(rows));
  component.work = share.is_aside ? part.state.work() : 0;
  component.limit =
      part.state.settled() ? Status::solved : part.state.monitor.status_or(Status::solved);
}

// Solves one component on each thread. The first runs on the caller's, and does the reporting.
void solve_wave(State& state, std::span<OpenComponent* const> wave, double time_share,
                const std::function<void(State&)>& solve) {
  const std::int64_t iterations = state.monitor.iterations_left();
  kernels::for_each_shard(wave.size(), [&](std::size_t lane) {
    solve_component(state, *wave[lane],
                    {.time = time_share,
                     .most_iterations = iterations,
                     .threads = wave.size() == 1 ? state.threads : 1,
                     .is_aside = lane > 0},
                    solve);
  });
  for (const OpenComponent* component : wave) {
    state.best.consider(component->changes, Incumbent::Accept::no_heavier);
    state.step_after(sub_search_work + component->work, "components");
  }
}

// Each gets its share of the time that is left. Those that ran out of it get a second turn.
void solve_in_waves(State& state, std::vector<OpenComponent>& components,
                    const std::function<void(State&)>& solve) {
  std::vector<OpenComponent*> waiting;
  for (OpenComponent& component : components) waiting.push_back(&component);
  for (int turn = 0; turn < 2; ++turn) {
    double size_left = 0;
    for (const OpenComponent* component : waiting) size_left += component->size();
    for (std::span rest(waiting); !rest.empty() && state.monitor.running();) {
      const bool large = rest[0]->size() * state.threads >= large_component * size_left;
      const std::span wave =
          rest.first(large ? 1 : std::min<std::size_t>(rest.size(), state.threads));
      double size = 0;
      for (const OpenComponent* component : wave) size += component->size();
      const double share =
          std::max(size / size_left, least_time_share / state.monitor.seconds_left());
      solve_wave(state, wave, std::min(share, 1.0), solve);
      size_left -= size;
      rest = rest.subspan(wave.size());
    }
    std::erase_if(waiting,
                  [](const auto* component) { return component->limit != Status::time_limit; });
  }
}

}  // namespace

bool solve_components(State& state, const std::function<void(State&)>& solve) {
  Proof proof;
  std::vector<OpenComponent> components = find_open_components(state, proof);
  if (components.size() == 1 &&
      static_cast<double>(components[0].nonzeros) >=
          most_of_system * static_cast<double>(state.system().a.nonzeros()))
    return false;
  solve_in_waves(state, components, solve);
  state.best.refresh();
  for (OpenComponent& component : components) {
    std::ranges::move(component.proof, std::back_inserter(proof));
    for (auto& rows : component.slight) state.ledger.record_slight(std::move(rows));
    if (!component.refutations.empty() && !state.ledger.is_refuted())
      state.ledger.publish(std::move(component.refutations[0]));
    if (component.limit == Status::time_limit || component.limit == Status::iteration_limit)
      state.monitor.stop(component.limit);
  }
  state.ledger.raise(std::move(proof));
  return true;
}

}  // namespace feasor::detail::maxfs
