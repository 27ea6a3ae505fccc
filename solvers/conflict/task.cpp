#include "solvers/conflict/task.hpp"

#include "lib/linear/integers.hpp"
#include "lib/linear/presolve.hpp"

namespace feasor::detail::conflict {
namespace {

// Reports are this many passes over the rows apart, and at least a millisecond's work.
constexpr double report_row_passes = 30;
constexpr double least_report_work = 1e6;

linear::Polyhedron checked_polyhedron(const ConflictProblem& problem, int threads) {
  const Extent height{problem.a.rows(), "a", "rows"};
  const Extent width{problem.a.cols(), "a", "columns"};
  if (!problem.integer.empty()) require_extent({problem.integer.size(), "integer"}, width);
  if (!problem.hard.empty()) require_extent({problem.hard.size(), "hard"}, height);
  linear::Polyhedron polyhedron{
      Csr(width.size), expand_bounds(problem.row_lower, problem.row_upper, "row_", height),
      expand_bounds(problem.lower, problem.upper, "", width, Crossed::allowed)};
  linear::snap_bounds(polyhedron.bounds, problem.integer);
  polyhedron.a.append(RowReader(problem.a, "a", threads), threads);
  return polyhedron;
}

}  // namespace

Task::Task(const ConflictProblem& problem, const ConflictOptions& options, Monitor& given_monitor)
    : monitor(given_monitor),
      tolerance(options.tolerance),
      random(options.seed),
      system(checked_polyhedron(problem, monitor.threads()), monitor.threads()),
      hard(problem.hard),
      x(expand_finite(options.start, "start", {system.cols(), "a", "columns"}, 0)),
      activities(system.rows()) {
  require_nonnegative("tolerance", tolerance);
  hard.resize(system.rows());
}

Task::Task(Task& whole, std::vector<std::size_t> rows)
    : whole_(&whole),
      rows_(std::move(rows)),
      monitor(whole.monitor),
      tolerance(whole.tolerance),
      random(whole.random.index(~std::size_t{0})),
      system(linear::restrict_to(whole.system, rows_, columns_), monitor.threads()) {
  for (const std::size_t i : rows_) {
    hard.push_back(whole.hard[i]);
    activities.push_back(whole.activities[i]);
  }
  for (const std::size_t j : columns_) x.push_back(whole.x[j]);
}

Certificate Task::in_whole(Certificate certificate) const {
  for (Entry& y : certificate.multipliers) y.index = rows_[y.index];
  for (auto* bounds : {&certificate.lower_bounds, &certificate.upper_bounds}) {
    for (std::size_t& j : *bounds) j = columns_[j];
  }
  return certificate;
}

void Task::hand_back_point() {
  std::vector<double> point = whole_->x;
  for (std::size_t j = 0; j < x.size(); ++j) point[columns_[j]] = x[j];
  whole_->move_to(std::move(point));
}

std::vector<std::size_t> Task::violated_rows() const {
  std::vector<std::size_t> rows;
  for (std::size_t i = 0; i < system.rows(); ++i) {
    if (!(system.violation(i, activities[i]) <= tolerance)) rows.push_back(i);
  }
  return rows;
}

void Task::move_to(std::vector<double> point) {
  x = std::move(point);
  system.clamp(x);
  system.a.multiply(x, activities, monitor.threads());
}

std::tuple<bool, std::size_t, std::size_t, std::size_t> Task::rank(
    const Certificate& conflict) const {
  const auto suspects =
      std::ranges::count_if(conflict.multipliers, [&](const Entry& y) { return !hard[y.index]; });
  return {!conflict.irreducible, suspects, conflict.multipliers.size(), conflict.size()};
}

bool Task::step(std::string_view stage) {
  if (whole_ != nullptr) return whole_->step(stage);
  reported_work_ = work_;
  double worst = 0;
  for (std::size_t i = 0; i < system.rows(); ++i)
    worst = std::max(worst, system.violation(i, activities[i]));
  return monitor.step(
      {.stage = stage, .objective = static_cast<double>(smallest), .violation = worst, .x = x});
}

bool Task::step_after(double work, std::string_view stage) {
  if (whole_ != nullptr) return whole_->step_after(work, stage);
  work_ += work;
  const double due = least_report_work + report_row_passes * static_cast<double>(system.rows());
  return work_ - reported_work_ >= due ? step(stage) : monitor.running();
}

linear::CertificateChecker::Effort Task::effort() {
  return {.threads = monitor.threads(), .go_on = [this] { return step("proof"); }};
}

std::vector<std::size_t> rows_of(const Certificate& conflict) {
  std::vector<std::size_t> rows;
  for (const Entry& y : conflict.multipliers) rows.push_back(y.index);
  return rows;
}

}  // namespace feasor::detail::conflict
