// The part of `Relaxation` that runs the interior-point method.
#include "lib/optimize/quantile.hpp"
#include "solvers/maxfs/relaxation/relaxation.hpp"

namespace feasor::detail::maxfs {
namespace {

using Verdict = linear::Certificate::Verdict;

// Reweighting goes on while a round lowers the weight or the merit by this share.
constexpr double least_gain = 0.005;
constexpr int most_rounds = 30;
// A chain of LPs. Its first prices expect x to move this many times the median violation, and δ
// starts at this share of this quantile of the first LP's violations.
struct Chain {
  double boldness, delta_quantile, delta_share;
};
// The first gives up far rows untried, and keeps the merit nearly convex at first, as sparse
// recovery needs. The second tries them, and then decides quickly. It takes over where violations
// differ by orders, as mistyped numbers make them: where the largest is this many times the median.
constexpr Chain cautious{1, 0.75, 1};
constexpr Chain bold{1e3, 0.25, 0.1};
constexpr double wide_spread = 100;
// δ falls by this factor each round.
constexpr double delta_factor = 0.5;
// For a trial, δ as a share of the least violation to remove.
constexpr double trial_delta = 0.1;
// Prices vary at random by this share. Among ties the method would spread violation evenly.
constexpr double price_noise = 0.03;
// A greedy run drops this share of the violated rows after each LP. After the first run, prices
// vary by the second share, so that each run takes another way.
constexpr double greedy_share = 0.05;
constexpr double greedy_noise = 0.5;
// The LPs are slow if an iteration takes this many passes over the system, which is as much as all
// of smoothing, or if the usual number of them cannot fit in the time, at this pace on each thread.
constexpr double slow_passes = 3000;
constexpr double usual_iterations = 25;
constexpr double most_work_a_second = 2e9;
// The rows are widened once this share of the violated ones miss by about the tolerance.
constexpr double slight_share = 0.1;
// Prices stay within these multiples of a typical one, which bounds the LP's condition.
constexpr double least_price = 1e-4;
constexpr double hard_price = 1e3;
constexpr double weight_range = 1e2;
// A row in a known conflict is the likelier culprit, and starts at this share of its price.
constexpr double suspect_price = 0.01;
// With no more than this many rows whose fate is open, an LP for each is the surer way.
constexpr std::size_t few_open_rows = 6;
// With more, they are tried in groups of this size, until so many in a row have gained nothing.
constexpr std::size_t group_size = 5;
constexpr int most_idle_groups = 3;
// Rows are solved to this share of the tolerance.
constexpr double precision_share = 0.02;
// A conflict that cannot be proven may be none, so the LP is solved again with this reach.
constexpr double far_reach = 1e4;
// A solve that rounding stopped short is continued from its own answer, this often at most.
constexpr int most_polishes = 2;

double relative_weight(const LinearSystem& system, std::size_t row) {
  if (system.weights[row] == 0) return 0;
  if (system.is_hard(row)) return hard_price;
  return std::clamp(system.weights[row] / system.typical_weight, 1 / weight_range, weight_range);
}

// The rows that a point violates, and by how much.
std::vector<Entry> violations(const LinearSystem& system, const Incumbent& point) {
  std::vector<Entry> violated;
  for (const std::size_t row : point.violated_rows())
    violated.push_back({row, system.violation(row, point.activities()[row])});
  return violated;
}

double scaled_quantile(const LinearSystem& system, std::span<const Entry> violated, double share) {
  std::vector<double> sizes;
  for (const auto& [row, miss] : violated) sizes.push_back(miss * system.row_scale[row]);
  return quantile(std::move(sizes), share);
}

// Σ wᵢ·log(1 + vᵢ/δ)
double log_merit(const LinearSystem& system, std::span<const Entry> violated, double delta) {
  double merit = 0;
  for (const auto& [row, miss] : violated)
    merit += system.weights[row] * std::log1p(miss * system.row_scale[row] / delta);
  return merit;
}

double weight_of(const LinearSystem& system, std::span<const Entry> violated) {
  double weight = 0;
  for (const Entry& row : violated) weight += system.weights[row.index];
  return weight;
}

}  // namespace

linear::ElasticProgram* Relaxation::program() {
  if (!program_) program_.emplace(system_, search_.threads);
  if (program_->iteration_work() == infinity) return nullptr;
  // A factorization cannot be stopped, so none is begun that would surely overrun the time limit.
  lacked_time_ = lacked_time_ || program_->iteration_work() > most_work_a_second * search_.threads *
                                                                  search_.monitor.seconds_left();
  return lacked_time_ ? nullptr : &*program_;
}

bool Relaxation::is_slow() {
  if (program() == nullptr) return true;
  const double work = program_->iteration_work();
  return work > slow_passes * system_.size() ||
         usual_iterations * work >
             most_work_a_second * search_.threads * search_.monitor.seconds_left();
}

// On a bounded region, the best convex bound on a row's count is its violation over the largest
// violation there. That is about the present one, plus the row's length times a typical move.
std::vector<double> Relaxation::first_prices(std::span<const Entry> violated, double move) {
  std::vector<double> reach(system_.rows());
  for (std::size_t i = 0; i < system_.rows(); ++i) {
    system_.a.for_each_in_row(i, [&](std::size_t j, double value) {
      reach[i] += std::pow(system_.row_scale[i] * value * system_.column_scale[j], 2);
    });
    reach[i] = std::sqrt(std::max(reach[i], 1.0));
  }
  for (const auto& [row, miss] : violated) reach[row] += miss * system_.row_scale[row] / move;
  std::vector<char> suspect(system_.rows());
  for (const ConflictPool::Conflict& conflict : search_.conflicts.conflicts()) {
    for (const ConflictPool::Member& member : conflict.members) suspect[member.row] = 1;
  }
  std::vector<double> prices(system_.rows());
  for (std::size_t i = 0; i < prices.size(); ++i) {
    const double discount = std::max((suspect[i] != 0 ? suspect_price : 1) / reach[i], least_price);
    prices[i] = relative_weight(system_, i) * (system_.is_hard(i) ? 1 : discount) *
                search_.random.uniform(1 - price_noise, 1 + price_noise);
  }
  return prices;
}

std::vector<double> Relaxation::prices_after(std::span<const Entry> violated, double delta) {
  std::vector<double> prices(system_.rows());
  for (std::size_t i = 0; i < prices.size(); ++i)
    prices[i] =
        relative_weight(system_, i) * search_.random.uniform(1 - price_noise, 1 + price_noise);
  for (const auto& [row, miss] : violated) {
    if (!system_.is_hard(row))
      prices[row] *= std::max(delta / (delta + miss * system_.row_scale[row]), least_price);
  }
  return prices;
}

Relaxation::Solution Relaxation::solve_once(std::span<const double> centre,
                                            std::span<const double> prices, bool with_proof,
                                            double reach) {
  const auto watch = [&](std::span<const double> x, std::span<const double> activities) {
    if (system_.violated_weight(activities) < search_.best.weight()) search_.best.consider(x);
    return search_.step("elastic LP");
  };
  Solution solution = program_->solve({.centre = centre,
                                       .prices = prices,
                                       .slack = slack_,
                                       .precision = precision_share * system_.tolerance,
                                       .with_multipliers = with_proof,
                                       .reach = reach},
                                      watch);
  program_work_ += solution.work;
  return solution;
}

// Solves again without the violated rows, for what rounding has left of the others, if the result
// could be the best point.
void Relaxation::polish(const Solution& solution, std::span<const double> prices) {
  if (solution.clear) return;
  std::vector<double> kept(prices.size());
  for (std::size_t i = 0; i < kept.size(); ++i) kept[i] = prices[i] > 0 ? 1 : 0;
  Solution rest = solution;
  for (int round = 0; round < most_polishes && !rest.clear && !search_.finished(); ++round) {
    for (const Entry& row : rest.violated) kept[row.index] = 0;
    double given_up = 0;
    for (std::size_t i = 0; i < kept.size(); ++i) {
      if (kept[i] == 0 && system_.violates(i, system_.a.row_times(i, rest.x)))
        given_up += system_.weights[i];
    }
    if (given_up >= search_.best.weight()) return;
    rest = solve_once(rest.x, kept, false, 1);
  }
}

linear::Certificate::Verdict Relaxation::certify(const Solution& solution) {
  linear::Certificate certificate = refine(solution.multipliers);
  if (certificate.verdict == Verdict::nothing) certificate = refine(solution.inner_multipliers);
  const Verdict verdict = certificate.verdict;
  search_.record(std::move(certificate));
  return verdict;
}

// Rows are given up only for a proven reason, if one is asked for. Without it the solution may lie
// further out, or hold within the tolerance, and each is tried.
Relaxation::Solution Relaxation::solve(std::span<const double> centre,
                                       std::span<const double> prices, bool with_proof) {
  Solution solution = solve_once(centre, prices, with_proof, 1);
  solve_work_ = solution.work;
  if (trial_work_ == infinity) trial_work_ = solve_work_ / 2;
  bool went_far = false;
  while (!solution.feasible && !search_.finished()) {
    const Verdict verdict = with_proof ? certify(solution) : Verdict::conflict;
    polish(solution, prices);
    const auto near_misses = std::ranges::count_if(
        solution.violated, [&](const Entry& row) { return row.value <= 2 * system_.tolerance; });
    const bool slight = static_cast<double>(near_misses) >
                        slight_share * static_cast<double>(solution.violated.size());
    const bool far = verdict == Verdict::nothing && !slight && !std::exchange(went_far, true);
    const bool widens =
        !far && (slight || verdict != Verdict::conflict) && slack_ < system_.slack();
    if (!(far || widens) || search_.finished()) break;
    if (widens) slack_ = system_.slack();
    solution = solve_once(solution.x, prices, with_proof, far ? far_reach : 1);
  }
  return solution;
}

void Relaxation::restart(bool boldly) {
  const Chain& chain = boldly ? bold : cautious;
  const std::vector<double> x =
      boldly ? std::vector(search_.best.x().begin(), search_.best.x().end()) : start_;
  const std::vector<Entry> violated = violations(system_, Incumbent(system_, x, search_.threads));
  const double median = scaled_quantile(system_, violated, 0.5);
  bold_is_due_ = !boldly && scaled_quantile(system_, violated, 1) > wide_spread * median;
  if (!boldly) first_median_ = median;
  last_ = solve(x, first_prices(violated, chain.boldness * first_median_),
                search_.conflicts.lower_bound() == 0);
  delta_ = chain.delta_share * scaled_quantile(system_, last_.violated, chain.delta_quantile);
  gaining_ = !last_.violated.empty();
}

// Even a small price on a lost row would hold back those that can be put back, so it gets none.
void Relaxation::solve_reweighted(std::span<const char> lost) {
  const Incumbent& best = search_.best;
  const double weight = best.weight();
  // Where local search has improved on the last LP, that is the better place to go on from.
  if (weight < weight_after_round_ && weight_after_round_ >= weight_of(system_, last_.violated))
    last_ = {.x = {best.x().begin(), best.x().end()}, .violated = violations(system_, best)};
  std::vector<double> prices = prices_after(last_.violated, delta_);
  std::vector<std::size_t> left_out;
  for (const auto& [row, miss] : last_.violated) {
    if (lost.empty() || lost[row] == 0 || system_.is_hard(row)) continue;
    prices[row] = 0;
    left_out.push_back(row);
  }
  const double merit = log_merit(system_, last_.violated, delta_);
  last_ = solve(last_.x, prices, search_.conflicts.lower_bound() == 0);
  for (const std::size_t row : left_out) {
    const double miss = system_.violation(row, system_.a.row_times(row, last_.x));
    if (miss > system_.tolerance) last_.violated.push_back({row, miss});
  }
  gaining_ = !last_.violated.empty() &&
             (best.weight() < (1 - least_gain) * weight ||
              log_merit(system_, last_.violated, delta_) < (1 - least_gain) * merit);
  delta_ *= delta_factor;
}

// Many open rows in one LP settle on a compromise that satisfies none, so they go in a few at a
// time. Returns false once all have had their turn, or several groups in a row have gained nothing.
bool Relaxation::put_back_group(std::span<const std::size_t> open) {
  Trial trial;
  for (const std::size_t row : open) {
    if (trial.insert.size() < group_size && grouped_.insert(row).second)
      trial.insert.push_back(row);
  }
  if (trial.insert.empty() || open.size() <= few_open_rows || idle_groups_ == most_idle_groups)
    return false;
  const double weight = search_.best.weight();
  run_by_interior_point(trial);
  idle_groups_ = search_.best.weight() < weight ? 0 : idle_groups_ + 1;
  return true;
}

bool Relaxation::reweight() {
  if (rounds_ == most_rounds || search_.finished() || program() == nullptr) return false;
  const std::vector<char> lost = search_.conflicts.kept_out(search_.best);
  std::vector<std::size_t> open = search_.best.violated_rows();
  std::erase_if(open, [&](std::size_t row) { return lost[row] != 0; });
  const bool few_open = !open.empty() && open.size() <= few_open_rows;
  if (rounds_++ == 0) {
    restart(false);
  } else if (few_open && rounds_ == 2 && gaining_) {
    // One LP for all of them often saves the others.
    delta_ = bold.delta_share * scaled_quantile(system_, last_.violated, bold.delta_quantile);
    solve_reweighted(lost);
  } else if (few_open && search_.best.weight() < weight_at_put_backs_) {
    for (const std::size_t row : open) {
      if (search_.best.violates(row)) run({.insert = {row}});
    }
    weight_at_put_backs_ = search_.best.weight();
  } else if (bold_is_due_) {
    restart(true);
  } else if (gaining_) {
    solve_reweighted(open.empty() ? std::span<const char>() : lost);
  } else if (!put_back_group(open)) {
    return false;
  }
  weight_after_round_ = search_.best.weight();
  return true;
}

// Chinneck's heuristic. Dropping a few rows at a time lets the others relax before they are judged.
void Relaxation::drop_greedily() {
  if (program() == nullptr) return;
  std::vector<double> prices(system_.rows());
  const double noise = greedy_runs_++ == 0 ? price_noise : greedy_noise;
  for (std::size_t i = 0; i < prices.size(); ++i)
    prices[i] = relative_weight(system_, i) * search_.random.uniform(1 - noise, 1 + noise);
  Solution solution{.x = {search_.best.x().begin(), search_.best.x().end()}};
  for (double dropped = 0; dropped < search_.best.weight() && !search_.finished();) {
    solution = solve(solution.x, prices, false);
    if (solution.violated.empty()) return;
    std::ranges::sort(solution.violated, std::greater(), [&](const Entry& row) {
      return row.value * system_.row_scale[row.index] * prices[row.index] /
             std::pow(system_.weights[row.index], 2);
    });
    solution.violated.resize(
        1 + static_cast<std::size_t>(greedy_share * static_cast<double>(solution.violated.size())));
    for (const Entry& row : solution.violated) {
      prices[row.index] = 0;
      dropped += system_.weights[row.index];
    }
  }
}

// The rows to insert are cheap, so they are the ones to give if the rest cannot hold.
bool Relaxation::run_by_interior_point(const Trial& trial) {
  if (program() == nullptr) return false;
  const Incumbent& best = search_.best;
  std::vector<Entry> inserted;
  for (const std::size_t row : trial.insert)
    inserted.push_back({row, system_.violation(row, best.activities()[row])});
  std::vector<double> prices =
      prices_after(inserted, trial_delta * scaled_quantile(system_, inserted, 0));
  for (const std::size_t row : best.violated_rows()) {
    if (std::ranges::count(trial.insert, row) == 0) prices[row] = 0;
  }
  for (const std::size_t row : trial.release) prices[row] = 0;
  const std::pair before(best.weight(), search_.conflicts.added());
  solve(std::vector(best.x().begin(), best.x().end()), prices, true);
  return before != std::pair(best.weight(), search_.conflicts.added());
}

}  // namespace feasor::detail::maxfs
