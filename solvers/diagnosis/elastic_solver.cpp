#include "solvers/diagnosis/elastic_solver.hpp"

#include <cassert>

namespace feasor::detail::diagnosis {
namespace {

using Proven = linear::Certificate::Verdict;

// The LPs are slow if an iteration takes this many passes over the system, which is as much as all
// of smoothing, or if the usual number of them cannot fit in the time.
constexpr double slow_passes = 3000;
constexpr double usual_iterations = 25;
// The rows are widened once this share of the violated ones miss by about the tolerance.
constexpr double slight_share = 0.1;
// Rows are solved to this share of the tolerance.
constexpr double precision_share = 0.02;
// A conflict that cannot be proven may be none, so the LP is solved again with this reach.
constexpr double far_reach = 1e4;
// A solve that rounding stopped short is continued from its own answer, this often at most.
constexpr int most_polishes = 2;
// Refining a certificate may factor a matrix at this many times the cost of an iteration.
constexpr double refinement_to_iteration = 30;
constexpr double least_refinement_flops = 1e10;

}  // namespace

ElasticSolver::ElasticSolver(State& state)
    : state_(state), system_(state.system()), checker_(system_, system_.tolerance) {}

double ElasticSolver::work_in_time_left() const {
  return linear::work_within(state_.monitor.seconds_left(), state_.threads);
}

bool ElasticSolver::available() {
  if (!program_) program_ = std::make_unique<linear::ElasticProgram>(system_, state_.threads);
  if (program_->iteration_work() == infinity) return false;
  lacked_time_ = lacked_time_ || program_->iteration_work() > work_in_time_left();
  return !lacked_time_;
}

bool ElasticSolver::is_slow() {
  if (!available()) return true;
  const double work = program_->iteration_work();
  return work > slow_passes * system_.pass_work() || usual_iterations * work > work_in_time_left();
}

linear::Certificate ElasticSolver::refine(std::span<const Entry> multipliers) {
  const double iteration_flops = program_ ? linear::flops_per_work * program_->iteration_work() : 0;
  return checker_.refine(multipliers,
                         {least_refinement_flops + refinement_to_iteration * iteration_flops,
                          state_.threads, [this] { return state_.has_time(); }});
}

ElasticSolver::Solution ElasticSolver::solve_once(std::span<const double> centre,
                                                  std::span<const double> prices, bool with_proof,
                                                  double reach) {
  const auto watch = [&](std::span<const double> x, std::span<const double> activities) {
    if (system_.violated_weight(activities) < state_.best.weight()) state_.best.consider(x);
    return state_.step("elastic LP", program_->iteration_work());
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
void ElasticSolver::polish(const Solution& solution, std::span<const double> prices) {
  if (solution.clear) return;
  std::vector<double> kept(prices.size());
  for (std::size_t i = 0; i < kept.size(); ++i) kept[i] = prices[i] > 0 ? 1 : 0;
  Solution rest = solution;
  for (int round = 0; round < most_polishes && !rest.clear && !state_.finished(); ++round) {
    for (const Entry& row : rest.violated) kept[row.index] = 0;
    double given_up = 0;
    for (std::size_t i = 0; i < kept.size(); ++i) {
      if (kept[i] == 0 && system_.violates(i, system_.a.row_times(i, rest.x)))
        given_up += system_.weights[i];
    }
    if (given_up >= state_.best.weight()) return;
    rest = solve_once(rest.x, kept, false, 1);
  }
}

linear::Certificate::Verdict ElasticSolver::certify(const Solution& solution) {
  linear::Certificate certificate = refine(solution.multipliers);
  if (certificate.verdict == Proven::nothing) certificate = refine(solution.inner_multipliers);
  const Proven verdict = certificate.verdict;
  state_.ledger.record(std::move(certificate));
  return verdict;
}

ElasticSolver::Solution ElasticSolver::solve(std::span<const double> centre,
                                             std::span<const double> prices, bool with_proof) {
  assert(program_);
  Solution solution = solve_once(centre, prices, with_proof, 1);
  solve_work_ = solution.work;
  return settle(std::move(solution), prices, with_proof);
}

ElasticSolver::Solution ElasticSolver::settle(Solution solution, std::span<const double> prices,
                                              bool with_proof) {
  bool went_far = false;
  while (!solution.feasible && !state_.finished()) {
    const Proven verdict = with_proof ? certify(solution) : Proven::conflict;
    polish(solution, prices);
    const auto near_misses = std::ranges::count_if(
        solution.violated, [&](const Entry& row) { return row.value <= 2 * system_.tolerance; });
    const bool slight = static_cast<double>(near_misses) >
                        slight_share * static_cast<double>(solution.violated.size());
    const bool far = verdict == Proven::nothing && !slight && !std::exchange(went_far, true);
    const bool widens = !far && (slight || verdict != Proven::conflict) && slack_ < system_.slack();
    if (!(far || widens) || state_.finished()) break;
    if (widens) slack_ = system_.slack();
    solution = solve_once(solution.x, prices, with_proof, far ? far_reach : 1);
  }
  return solution;
}

}  // namespace feasor::detail::diagnosis
