#include "solvers/diagnosis/state.hpp"

#include <utility>

namespace feasor::detail::diagnosis {
namespace {

// Reports are this many passes over the rows apart, and at least a millisecond's work.
constexpr double row_passes_between_reports = 30;
constexpr double least_work_between_reports = 1e6;

}  // namespace

State::State(State& outer, const Share& share)
    : monitor(share.time * outer.monitor.time_left(),
              share.is_aside ? share.most_iterations
                             : std::min(share.most_iterations, outer.monitor.iterations_left()),
              share.threads > 0 ? share.threads : outer.threads, {},
              [&outer] { return outer.interrupted_ || !outer.has_time(); }),
      seed(outer.seed),
      ablation_(outer.ablation_),
      outer_(&outer),
      share_(share) {}

State::~State() {
  if (outer_ != nullptr && !share_.is_aside) outer_->work_ += work_ - reported_work_;
  if (outer_ == nullptr && ablation_ != nullptr) ablation_->work = work_;
}

void State::attach(LinearSystem system, std::vector<double> x) {
  ledger.attach(system_.emplace(std::move(system)));
  best.attach(*system_, std::move(x));
}

void State::free_row(std::size_t row) {
  system_->row_bounds.lower[row] = -infinity;
  system_->row_bounds.upper[row] = infinity;
}

bool State::settled() const {
  if (ledger.is_refuted() || best.weight() <= target) return true;
  return !system_ || system_->counts() ? meets(best.weight(), ledger.bound())
                                       : closes_gap(best.weight(), ledger.bound());
}

bool State::step(std::string_view stage, double work) {
  double worst = 0;
  for (std::size_t i = 0; monitor.has_callback() && i < system_->rows(); ++i)
    worst = std::max(worst, system_->violation(i, best.activities()[i]));
  return step(
      {.stage = stage,
       .objective = smallest_conflict ? static_cast<double>(*smallest_conflict) : best.weight(),
       .violation = worst,
       .merit = ledger.bound(),
       .x = best.x()},
      work);
}

bool State::step(const Progress& progress, double work) {
  work_ += work;
  const double unreported = work_ - std::exchange(reported_work_, work_);
  try {
    monitor.step(progress);
    if (outer_ != nullptr && !share_.is_aside) report_to_outer(progress.stage, unreported);
  } catch (...) {
    interrupted_ = true;
    throw;
  }
  if (monitor.wish() == Status::interrupted || (outer_ != nullptr && outer_->interrupted_))
    interrupted_ = true;
  if (work_ > share_.most_work) monitor.stop(Status::iteration_limit);
  return !finished();
}

// The iteration of a small sub-search is not worth a pass over the outer rows.
void State::report_to_outer(std::string_view stage, double work) {
  const auto rows = static_cast<double>(system_->rows());
  if (row_passes_between_reports * rows >= static_cast<double>(outer_->system_->rows())) {
    outer_->step(stage, work);
  } else {
    outer_->step_after(work, stage);
  }
  if (!outer_->monitor.running()) monitor.stop(outer_->monitor.status_or(Status::stalled));
}

bool State::step_after(double work, std::string_view stage) {
  work_ += work;
  const double due = least_work_between_reports +
                     row_passes_between_reports * static_cast<double>(system_->rows());
  return work_ - reported_work_ >= due ? step(stage) : !finished();
}

linear::CertificateChecker::Effort State::effort() {
  return {.threads = threads, .go_on = [this] {
            step("proof", system_->pass_work());
            return monitor.running();
          }};
}

}  // namespace feasor::detail::diagnosis
