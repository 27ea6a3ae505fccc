#include "solvers/maxfs/relaxation/reweighting.hpp"

#include "lib/optimize/ordering.hpp"

namespace feasor::detail::maxfs {
namespace {

// Less than this share of the weight or the merit is no gain.
constexpr double least_gain = 0.005;
// A uniform run that is behind the best point must lose this share a round to catch up.
constexpr double least_uniform_gain = 0.1;
constexpr int most_rounds = 30;

// How a run begins.
struct RunStart {
  double move;           // Expected of x, in multiples of the median violation at the start.
  double suspect_share;  // Of its price, for a row in a known conflict.
  double noise;          // Of the prices. With more, runs differ more, and each ends worse.
  // δ starts at this share of this quantile of the first LP's violations.
  double delta_share, delta_quantile;
};
// The first run gives up far rows and suspects untried, and keeps the merit nearly convex at
// first, as sparse recovery needs.
constexpr RunStart guided_start{.move = 1,
                                .suspect_share = 0.01,
                                .noise = least_price_noise,
                                .delta_share = 1,
                                .delta_quantile = 0.75};
// A uniform one treats all rows alike, so it finds the one row that can give way for several
// faults, and then it decides quickly.
constexpr RunStart uniform_start{
    .move = 1e3, .suspect_share = 1, .noise = 0.3, .delta_share = 0.1, .delta_quantile = 0.25};
// Uniform runs follow where the largest violation is this many times the median.
constexpr double wide_spread = 100;
// δ falls by this factor each round.
constexpr double delta_factor = 0.5;
// What the conflicts say of the best point guides a run only within this ratio of its weight.
constexpr double near_best = 1.1;
// With no more than this many rows whose fate is open, an LP for each is the surer way.
constexpr std::size_t few_open_rows = 6;
// With more, they are tried in groups of this size, until so many in a row have gained nothing.
constexpr std::size_t group_size = 8;
constexpr int most_idle_groups = 3;

bool has_fallen(double after, double before) { return after < (1 - least_gain) * before; }

double first_delta(const LinearSystem& system, const RunStart& start, const Violations& violated) {
  return start.delta_share * scaled_quantile(system, violated, start.delta_quantile);
}

}  // namespace

Reweighting::Reweighting(State& state, ElasticSolver& solver, std::vector<double> start)
    : state_(state), system_(state.system()), solver_(solver), start_(std::move(start)) {}

void Reweighting::solve_for_run(std::span<const double> centre, std::span<const double> prices) {
  ElasticSolver::Solution solution = solver_.solve(centre, prices, state_.ledger.bound() == 0);
  run_.x = std::move(solution.x);
  run_.violated = std::move(solution.violated);
  run_.gaining = !run_.violated.empty();
}

void Reweighting::start_guided() {
  const Violations violated = violations_at(system_, Incumbent(system_, start_, state_.threads));
  first_median_ = scaled_quantile(system_, violated, 0.5);
  widely_spread_ = scaled_quantile(system_, violated, 1) > wide_spread * first_median_;
  solve_for_run(start_, first_prices(state_, violated, guided_start.move * first_median_,
                                     guided_start.suspect_share, guided_start.noise));
  run_.delta = first_delta(system_, guided_start, run_.violated);
}

void Reweighting::start_uniform() {
  const Incumbent& best = state_.best;
  weight_at_uniform_start_ = best.weight();
  grouped_.clear();
  idle_groups_ = 0;
  solve_for_run(
      std::vector(best.x().begin(), best.x().end()),
      first_prices(state_, violations_at(system_, best), uniform_start.move * first_median_,
                   uniform_start.suspect_share, uniform_start.noise));
  run_.delta = first_delta(system_, uniform_start, run_.violated);
}

// Even a small price on a row that is kept out would hold back those that can be put back, so it
// gets none.
void Reweighting::continue_run(std::span<const char> kept_out) {
  const Incumbent& best = state_.best;
  const double weight = best.weight();
  // Where local search has improved on the last LP, that is the better place to go on from.
  if (weight < weight_after_round_ && weight_after_round_ >= weight_of(system_, run_.violated)) {
    run_.x.assign(best.x().begin(), best.x().end());
    run_.violated = violations_at(system_, best);
  }
  const double run_weight = weight_of(system_, run_.violated);
  const double merit = log_merit(system_, run_.violated, run_.delta);
  std::vector<double> prices = reweighted_prices(state_, run_.violated, run_.delta);
  std::vector<std::size_t> left_out;
  if (!kept_out.empty() && (!is_uniform() || run_weight <= near_best * weight)) {
    for (const auto& [row, miss] : run_.violated) {
      if (kept_out[row] == 0 || system_.is_hard(row)) continue;
      prices[row] = 0;
      left_out.push_back(row);
    }
  }
  solve_for_run(std::vector(run_.x), prices);
  for (const std::size_t row : left_out) {
    const double miss = system_.violation(row, system_.a.row_times(row, run_.x));
    if (miss > system_.tolerance) run_.violated.push_back({row, miss});
  }
  const bool descends =
      is_uniform() ? weight_of(system_, run_.violated) < (1 - least_uniform_gain) * run_weight
                   : has_fallen(log_merit(system_, run_.violated, run_.delta), merit);
  // A uniform run that has caught up gains more from groups than from another LP.
  const bool caught_up = is_uniform() && !left_out.empty();
  run_.gaining =
      !run_.violated.empty() && (descends || (!caught_up && has_fallen(best.weight(), weight)));
  run_.delta *= delta_factor;
}

// Many open rows in one LP settle on a compromise that satisfies none, so they go in a few at a
// time. Returns false once all have had their turn, or several groups in a row have gained nothing.
bool Reweighting::put_back_group(std::span<const std::size_t> open) {
  Trial trial;
  for (const std::size_t row : open) {
    if (trial.insert.size() < group_size && grouped_.insert(row).second)
      trial.insert.push_back(row);
  }
  if (trial.insert.empty() || open.size() <= few_open_rows || idle_groups_ == most_idle_groups)
    return false;
  const double weight = state_.best.weight();
  run_on_whole_system(state_, solver_, trial);
  idle_groups_ = state_.best.weight() < weight ? 0 : idle_groups_ + 1;
  return true;
}

bool Reweighting::run_round() {
  if (rounds_ == most_rounds || state_.finished() || !solver_.available()) return false;
  const std::vector<char> kept_out = state_.ledger.pool().kept_out(state_.best);
  std::vector<std::size_t> open = state_.best.violated_rows();
  std::erase_if(open, [&](std::size_t row) { return kept_out[row] != 0; });
  // The nearer a row is to holding, the likelier it is to fit.
  sort_rising(open, [&](std::size_t row) {
    return system_.violation(row, state_.best.activities()[row]) * system_.row_scale[row];
  });
  const bool few_open = !open.empty() && open.size() <= few_open_rows;
  if (rounds_++ == 0) {
    start_guided();
  } else if (few_open && rounds_ == 2 && run_.gaining) {
    // One LP for all of them often saves the others.
    run_.delta = first_delta(system_, uniform_start, run_.violated);
    continue_run(kept_out);
  } else if (few_open && state_.best.weight() < weight_at_put_backs_) {
    for (const std::size_t row : open) {
      if (state_.best.violates(row)) run_on_whole_system(state_, solver_, {.insert = {row}});
    }
    weight_at_put_backs_ = state_.best.weight();
  } else if (widely_spread_ && !is_uniform()) {
    start_uniform();
  } else if (run_.gaining) {
    continue_run(open.empty() ? std::span<const char>() : kept_out);
  } else if (!put_back_group(open)) {
    if (!is_uniform() || open.size() <= few_open_rows ||
        !has_fallen(state_.best.weight(), weight_at_uniform_start_))
      return false;
    start_uniform();
  }
  weight_after_round_ = state_.best.weight();
  return true;
}

}  // namespace feasor::detail::maxfs
