#include "test/instances/ablation.hpp"

#include <algorithm>
#include <cmath>

#include "kernels/floating_point.hpp"
#include "solvers/conflict/conflict.hpp"
#include "solvers/maxfs/maxfs.hpp"

namespace feasor::test {
namespace {

// Answers and gaps differ from this share on, and points and work from this factor.
constexpr double clear_share = 1e-4;
constexpr double clear_factor = 1.5;
// Less work than this, a tenth of a millisecond, counts as this much.
constexpr double least_counted_work = 1e5;
// A run without a stage gets this many times the work of the whole one, and this much more.
constexpr double work_allowance = 3;
constexpr double further_work = 1e7;

Score find_conflict(const MaxfsProblem& problem, detail::Ablation& ablation) {
  const ConflictResult result =
      detail::conflict::solve({problem.a, problem.row_lower, problem.row_upper, problem.lower,
                               problem.upper, problem.integer},
                              {.threads = 1}, &ablation);
  if (result.conflicts.empty()) return {.answer = result.rest_holds ? 0 : infinity};
  const Conflict& found = result.conflicts[0];
  return {
      .answer = static_cast<double>(found.rows.size() + (found.irreducible ? 0 : problem.a.rows())),
      .gap = (found.needs_integers ? 1.0 : 0.0) + (found.checked ? 0.0 : 1.0)};
}

Score find_point(const MaxfsProblem& problem, MaxfsGoal goal, detail::Ablation& ablation) {
  detail::Team alone;
  MaxfsOptions options{.threads = 1};
  options.minimize = goal;
  const MaxfsResult result = detail::maxfs::solve(problem, options, alone, &ablation);
  if (result.status == Status::infeasible) return {};
  const bool counts = goal == MaxfsGoal::count;
  Score score{.answer = counts ? result.violated_weight : result.total_violation,
              .excess = result.total_violation,
              .borderline_rows = result.borderline.size()};
  if (result.status != Status::optimal)
    score.gap = score.answer - (counts ? result.lower_bound : result.total_violation_bound);
  for (const double entry : result.x) score.reach = std::max(score.reach, std::abs(entry));
  return score;
}

}  // namespace

Trial::Trial(Solver solver, double most_work, Stages skipped)
    : solver_(std::move(solver)), most_work_(most_work), skipped_(std::move(skipped)) {}

Trial::Trial(const MaxfsProblem& problem, Question question, double most_work, Stages skipped)
    : Trial(
          [=](detail::Ablation& ablation) {
            if (question == Question::conflict) return find_conflict(problem, ablation);
            return find_point(problem,
                              question == Question::count ? MaxfsGoal::count : MaxfsGoal::violation,
                              ablation);
          },
          most_work, std::move(skipped)) {}

Score Trial::solve(double most_work, Stages skipped) const {
  const kernels::DefaultArithmetic arithmetic;
  detail::Ablation ablation{.skipped = std::move(skipped), .most_work = most_work};
  Score score = solver_(ablation);
  score.work = std::max(ablation.work, least_counted_work);
  score.stages = std::move(ablation.entered);
  return score;
}

Score Trial::without(const std::string& stage) const {
  Stages skipped = skipped_;
  skipped.insert(stage);
  return solve(std::min(most_work_, work_allowance * whole_.work + further_work),
               std::move(skipped));
}

std::string_view loss(const Score& a, const Score& b) {
  struct Measure {
    std::string_view name;
    double of_a, of_b, factor;
  };
  for (const Measure& measure : {
           Measure{"answer", a.answer, b.answer, 1 + clear_share},
           {"bound", a.gap, b.gap, 1 + clear_share},
           {"point", static_cast<double>(b.borderline_rows), static_cast<double>(a.borderline_rows),
            1},
           {"work", a.work, b.work, clear_factor},
           {"point", 1 + a.excess, 1 + b.excess, clear_factor},
           {"point", 1 + a.reach, 1 + b.reach, clear_factor * clear_factor},
       }) {
    if (measure.of_a > measure.factor * measure.of_b) return measure.name;
    if (measure.of_b > measure.factor * measure.of_a) return {};
  }
  return {};
}

}  // namespace feasor::test
