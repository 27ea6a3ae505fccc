#include "solvers/diagnosis/reduce.hpp"

#include "lib/linear/local_simplex.hpp"
#include "lib/optimize/ordering.hpp"
#include "solvers/diagnosis/part.hpp"
#include "solvers/diagnosis/stages.hpp"
#include "solvers/diagnosis/vertex.hpp"

namespace feasor::detail::diagnosis {
namespace {

using linear::Certificate;

// Each step of the filter pivots from nothing, so a conflict of thousands of rows would take far
// longer than this.
constexpr Budget brief_filter{1e6, 100};
// The rank test factors the conflict's rows once, which may fill in a thousandfold.
constexpr Budget one_factorization{1e8, 1000};
// Where no vertex was proven, a second filter gets about a tenth of a second.
constexpr Budget patient_filter{1e8, 0};
// What the simplex method gets to make a conflict irreducible, some seconds.
constexpr Budget patient_reduction{1e10, 0};
// Of the conflicts detected, this many of the smallest are reduced.
constexpr std::size_t most_reduced = 2;
// A reader can follow this many rows. A longer conflict is worth a further search.
constexpr std::size_t readable_rows = 12;
// Among n columns in general position, every conflict has n + 1 rows. From this share of n on,
// others will be no shorter.
constexpr double generic_share = 0.9;
// That search is for systems up to this size, where it takes about a second at most.
constexpr double most_size_for_further_search = 3e5;
constexpr double further_search_work = 1e9;
// It gets only this much if the conflict has most of the rows.
constexpr double brief_search_work = 2e7;
// It ends after this many LPs in a row without a gain.
constexpr int most_idle_lps = 6;
// A vertex with more than this many times the best conflict's rows is not worth reducing.
constexpr double promising_length = 1.2;

// Of two conflicts, the one with the lower rank is the better to show.
auto rank(const LinearSystem& system, const Certificate& conflict) {
  const auto suspects = std::ranges::count_if(
      conflict.multipliers, [&](const Entry& y) { return !system.trusted[y.index]; });
  return std::tuple(!conflict.irreducible, suspects, conflict.multipliers.size(), conflict.size());
}

class Filter {
 public:
  Filter(State& part, double most_work)
      : part_(part),
        left_out_(part.system().rows()),
        simplex_(part.system(), part.system().tolerance,
                 [&part] { return part.step("reduction"); }),
        most_work_(most_work) {
    simplex_.begin(part.best.x(), part.best.activities(), part.random.index(~std::size_t{0}));
  }

  // Returns nothing unless it finds an irreducible conflict.
  std::optional<Certificate> run() {
    std::optional<std::size_t> violated = find_violated();
    // Trusted rows are tried last, so they are the ones that tend to stay.
    for (const bool trusted : {false, true}) {
      for (std::size_t i = 0; i < left_out_.size() && violated; ++i) {
        if (part_.system().trusted[i] != trusted || left_out_[i] != 0 || i == violated) continue;
        simplex_.release(i);
        const Outcome outcome = insert(*violated);
        if (outcome == Outcome::gave_up) return best_;
        if (outcome == Outcome::repaired) violated = i;
      }
    }
    return best_;
  }

 private:
  using Outcome = linear::LocalSimplex::Outcome;

  // A proven conflict replaces the best one, and the rows outside it are left out from now on.
  Outcome insert(std::size_t row) {
    const double before = simplex_.work();
    if (before >= most_work_ || !part_.monitor.running()) return Outcome::gave_up;
    const Outcome outcome =
        simplex_.insert({.row = row, .most_work = most_work_ - before, .ignored = left_out_});
    part_.step_after(simplex_.work() - before, "reduction");
    if (outcome != Outcome::conflict) return outcome;
    if (!simplex_.certificate().proven()) return Outcome::gave_up;
    best_ = simplex_.certificate();
    std::ranges::fill(left_out_, 1);
    for (const Entry& y : best_->multipliers) left_out_[y.index] = 0;
    return outcome;
  }

  // Inserts rows until one fails.
  std::optional<std::size_t> find_violated() {
    for (std::size_t i = 0; i < left_out_.size(); ++i) {
      const Outcome outcome = simplex_.satisfied(i) ? Outcome::repaired : insert(i);
      if (outcome == Outcome::conflict) return i;
      if (outcome == Outcome::gave_up) break;
    }
    return std::nullopt;
  }

  State& part_;
  std::vector<char> left_out_;
  linear::LocalSimplex simplex_;
  double most_work_;
  std::optional<Certificate> best_;
};

class Reduction {
 public:
  Reduction(State& state, Certificate conflict) : state_(state), conflict_(std::move(conflict)) {}

  Certificate run() {
    using R = Reduction;
    static constexpr std::array<Stage<R>, 5> stages{{
        {"deletion filter", nullptr, brief_filter, &R::filter},
        {"rank test", &R::is_open, one_factorization, &R::test_rank},
        {"vertex", &R::is_open, patient_reduction, &R::find_vertices},
        {"patient filter", &R::is_open, patient_filter, &R::filter},
        {"purification", &R::is_open, {}, &R::purify},
    }};
    if (conflict_.multipliers.size() == 1) conflict_.irreducible = true;
    run_stages(stages, *this, state_,
               [&] { return conflict_.multipliers.size() == 1 || !state_.monitor.running(); });
    return std::move(conflict_);
  }

 private:
  bool is_open() { return !conflict_.irreducible; }

  template <class Method>
  void improve(Method method) {
    Part part(state_, rows_of(conflict_));
    const std::optional<Certificate> found = method(part.state);
    if (found && rank(part.state.system(), *found) < rank(state_.system(), conflict_))
      conflict_ = part.in_whole(*found);
  }

  void filter(double work) {
    improve([&](State& part) { return Filter(part, work).run(); });
  }

  void test_rank(double work) {
    linear::CertificateChecker::Effort effort = state_.effort();
    effort.most_flops = linear::flops_per_work * work;
    conflict_.irreducible = checker().has_unique_multipliers(conflict_, state_.random, effort);
  }

  void find_vertices(double work) {
    for (const RowUnits units : {RowUnits::scaled, RowUnits::given}) {
      if (is_open())
        improve([&](State& part) { return ChebyshevProgram(part, units).solve(work); });
    }
    if (!is_open()) filter(brief_filter.work(state_));
  }

  void purify(double /*work*/) {
    conflict_ = checker().purify(std::move(conflict_), state_.random, state_.effort());
  }

  linear::CertificateChecker checker() const {
    return {state_.system(), state_.system().tolerance};
  }

  State& state_;
  Certificate conflict_;
};

void keep_better(State& state, Certificate& best, const Certificate& conflict) {
  if (state.smallest_conflict) state.smallest_conflict = best.multipliers.size();
  Certificate reduced = reduce(state, conflict);
  if (rank(state.system(), reduced) <= rank(state.system(), best)) best = std::move(reduced);
}

// Iterated local search among the vertices: each LP must do without one row of the best conflict.
void shorten(State& state, Certificate& best) {
  const bool has_most_rows = 2 * best.multipliers.size() > state.system().rows();
  const double until = state.work() + (has_most_rows ? brief_search_work : further_search_work);
  ChebyshevProgram program(state, RowUnits::scaled);
  std::optional<std::size_t> left_out;
  for (int idle = 0; idle < most_idle_lps && state.work() < until && state.monitor.running();) {
    const std::size_t size = best.multipliers.size();
    const std::optional<Certificate> vertex = program.solve(until - state.work(), left_out);
    if (!vertex && !left_out) return;
    if (vertex && static_cast<double>(vertex->multipliers.size()) <=
                      promising_length * static_cast<double>(size))
      keep_better(state, best, *vertex);
    if (best.multipliers.size() <= readable_rows) return;
    idle = best.multipliers.size() < size ? 0 : idle + 1;
    left_out = best.multipliers[state.random.index(best.multipliers.size())].index;
  }
}

}  // namespace

Certificate reduce(State& state, Certificate conflict) {
  return Reduction(state, std::move(conflict)).run();
}

std::vector<Certificate> take_by_rank(State& state) {
  std::vector<Certificate> found = state.ledger.take_unreduced();
  sort_rising(found, [](const Certificate& conflict) { return conflict.multipliers.size(); });
  sort_rising(found, [&](const Certificate& conflict) {
    return std::get<1>(rank(state.system(), conflict));
  });
  return found;
}

void publish(State& state, const Certificate& conflict) {
  state.ledger.publish({linear::to_conflict(state.system(), conflict), conflict.own_radius});
}

void publish_smallest(State& state) {
  const LinearSystem& system = state.system();
  const std::vector<Certificate> found = take_by_rank(state);
  if (found.empty()) return;
  Certificate best = found[0];
  for (std::size_t k = 0; k < std::min(found.size(), most_reduced); ++k)
    keep_better(state, best, found[k]);
  const std::size_t size = best.multipliers.size();
  const bool is_generic =
      static_cast<double>(size) >= generic_share * static_cast<double>(system.cols());
  if (size > readable_rows && !is_generic && system.pass_work() <= most_size_for_further_search &&
      state.runs("shorter conflicts"))
    shorten(state, best);
  publish(state, best);
}

}  // namespace feasor::detail::diagnosis
