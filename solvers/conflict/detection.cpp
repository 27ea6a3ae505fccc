#include "solvers/conflict/detection.hpp"

#include <utility>

#include "lib/linear/elastic_program.hpp"
#include "lib/linear/local_simplex.hpp"
#include "lib/linear/presolve.hpp"
#include "lib/optimize/ordering.hpp"

namespace feasor::detail::conflict {
namespace {

// A choice is made from up to this many conflicts.
constexpr std::size_t enough_conflicts = 16;
// The passes over the system that propagation counts as.
constexpr double propagation_passes = 20;
// Rows are sampled if there are this many to a variable.
constexpr std::size_t tall_rows_per_column = 8;
// Each round adds this many rows for each variable, which is about what a conflict needs.
constexpr std::size_t sampled_per_column = 2;
// Before the elastic LP, which takes about a thousand passes over the system, insertions get this
// many.
constexpr double first_insertion_passes = 150;
constexpr double least_insertion_work = 3e5;
// Beyond this share of that work, they must have done as large a share of the rows.
constexpr double grace_share = 0.1;
// After the LP, they get this share of its work.
constexpr double insertions_to_lp = 0.5;
// Rows that conflict by less than the tolerance are widened by this share of it.
constexpr double widening_share = 0.9;
// The LP solves rows to this share of the tolerance.
constexpr double lp_precision_share = 0.02;
// Random prices, within this factor, keep the LP from spreading a violation over equal rows.
constexpr double price_spread = 2;
// Trusted rows cost this much more, so that the others are the ones to give.
constexpr double trusted_price = 10;

}  // namespace

bool Detection::is_decided() {
  return !found_.empty() || task_.violated_rows().empty() || !task_.monitor.running();
}

bool Detection::has_enough() const {
  return wanted_ == Wanted::choice && found_.size() >= enough_conflicts;
}

std::vector<Certificate> Detection::run() {
  while (next_ != Method::none && !is_decided()) {
    if (next_ == Method::propagation) {
      next_ = Method::local;
      propagate();
    } else if (next_ == Method::elastic) {
      next_ = Method::none;
      solve_elastic_lp();
    } else if (system_.rows() > tall_rows_per_column * system_.cols()) {
      next_ = Method::elastic;
      sample_rows();
    } else {
      next_ = Method::elastic;
      insert_rows(least_insertion_work + first_insertion_passes * system_.pass_work(), grace_share);
    }
  }
  sort_rising(found_,
              [&](const Certificate& conflict) { return std::get<1>(task_.rank(conflict)); });
  return std::exchange(found_, {});
}

void Detection::propagate() {
  std::vector<linear::RowUse> uses;
  for (const bool hard : task_.hard)
    uses.push_back(hard ? linear::RowUse::reusable : linear::RowUse::once);
  found_ = linear::propagate(
               system_, std::move(uses), task_.tolerance, [&] { return task_.monitor.running(); },
               wanted_ == Wanted::choice ? enough_conflicts : system_.rows())
               .conflicts;
  task_.step_after(propagation_passes * system_.pass_work(), "propagation");
}

// It gives up once the sample is half of the rows.
void Detection::sample_rows() {
  std::vector<std::size_t> sample;
  while (!is_decided()) {
    std::vector<std::size_t> violated = task_.violated_rows();
    task_.random.shuffle(std::span(violated));
    violated.resize(std::min(violated.size(), sampled_per_column * (system_.cols() + 1)));
    sample.insert(sample.end(), violated.begin(), violated.end());
    if (2 * sample.size() > system_.rows()) return;
    std::ranges::sort(sample);
    Task part(task_, sample);
    for (Certificate& conflict : Detection(part, wanted_).run())
      found_.push_back(part.in_whole(std::move(conflict)));
    if (!found_.empty() || !part.violated_rows().empty()) return;
    part.hand_back_point();
    task_.step_after(system_.pass_work(), "sampling");
  }
}

// It may spend `free_share` of the work without progress.
void Detection::insert_rows(double most_work, double free_share) {
  using Outcome = linear::LocalSimplex::Outcome;
  const std::vector<std::size_t> rows = task_.violated_rows();
  linear::LocalSimplex simplex(system_, task_.tolerance, [&] { return task_.step("insertion"); });
  simplex.begin(task_.x, task_.activities, task_.random.index(~std::size_t{0}));
  double done = 0;
  for (const std::size_t row : rows) {
    const double before = simplex.work();
    const double share = free_share + ++done / static_cast<double>(rows.size());
    const double allowed = most_work * std::min(share, 1.0) - before;
    if (allowed <= 0 || has_enough()) break;
    if (simplex.satisfied(row)) continue;
    Outcome outcome = simplex.insert({.row = row, .most_work = allowed});
    if (outcome == Outcome::conflict && !simplex.certificate().proven()) {
      outcome = simplex.insert(
          {.row = row, .most_work = allowed, .slack = widening_share * task_.tolerance});
    }
    if (outcome == Outcome::conflict && simplex.certificate().proven())
      found_.push_back(simplex.certificate());
    if (!task_.step_after(simplex.work() - before, "insertion")) break;
  }
  std::vector<double> x = task_.x;
  for (const auto& [j, value] : simplex.moved_columns()) x[j] = value;
  task_.move_to(std::move(x));
}

void Detection::solve_elastic_lp() {
  linear::ElasticProgram program(system_, task_.monitor.threads());
  const double work_left =
      linear::work_within(task_.monitor.seconds_left(), task_.monitor.threads());
  if (program.iteration_work() >= work_left) return;
  std::vector<double> prices;
  for (const bool hard : task_.hard)
    prices.push_back(task_.random.uniform(1, price_spread) * (hard ? trusted_price : 1));
  const auto watch = [&](auto /*x*/, auto /*activities*/) {
    return task_.step_after(program.iteration_work(), "elastic LP");
  };
  linear::ElasticProgram::Solution solution =
      program.solve({.centre = task_.x,
                     .prices = prices,
                     .precision = lp_precision_share * task_.tolerance,
                     .with_multipliers = true},
                    watch);
  task_.move_to(std::move(solution.x));
  if (!is_decided()) insert_rows(least_insertion_work + insertions_to_lp * solution.work, 1);
  linear::CertificateChecker checker(system_, task_.tolerance);
  for (const auto* multipliers : {&solution.multipliers, &solution.inner_multipliers}) {
    if (is_decided()) return;
    Certificate certificate = checker.refine(*multipliers, task_.effort());
    if (certificate.proven()) found_.push_back(std::move(certificate));
  }
}

}  // namespace feasor::detail::conflict
