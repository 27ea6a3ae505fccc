// The search for conflicts: crossed bounds, then detection and reduction in turns, for as long as
// more are wanted. What those leave open goes to `maxfs` with every row hard, which then only
// decides feasibility. It has the slower and sturdier methods, and those for integers.
#include <cmath>

#include <feasor/maxfs.hpp>

#include "kernels/floating_point.hpp"
#include "lib/linear/integers.hpp"
#include "solvers/conflict/detection.hpp"
#include "solvers/conflict/reduction.hpp"

namespace feasor {
namespace detail::conflict {
namespace {

class ConflictPipeline {
 public:
  ConflictPipeline(const ConflictProblem& problem, const ConflictOptions& options)
      : problem_(problem),
        options_(options),
        monitor_(options),
        task_(problem, options, monitor_),
        system_(task_.system) {}

  ConflictResult run() {
    find_crossed_bounds();
    task_.move_to(std::vector(task_.x));
    bool found = true;
    while (found && wants_more()) found = find_linear() || ask_maxfs();
    return judge();
  }

 private:
  bool wants_more() const { return options_.all || result_.conflicts.empty(); }

  void find_crossed_bounds() {
    for (std::size_t j = 0; j < system_.cols(); ++j) {
      std::optional<Conflict> crossed = linear::crossed_bounds(system_.bounds, problem_.integer, j);
      if (!crossed) continue;
      if (wants_more()) result_.conflicts.push_back(std::move(*crossed));
      system_.bounds.lower[j] = -infinity;
      system_.bounds.upper[j] = infinity;
    }
  }

  void keep(Conflict conflict, double radius) {
    const auto is_hard = [&](std::size_t i) { return task_.hard[i]; };
    const bool all_hard = std::ranges::all_of(conflict.rows, is_hard);
    for (const std::size_t i : conflict.rows) {
      if (is_hard(i) && !all_hard) continue;
      system_.row_bounds.lower[i] = -infinity;
      system_.row_bounds.upper[i] = infinity;
    }
    result_.proof_radius = std::min(result_.proof_radius, radius);
    result_.conflicts.push_back(std::move(conflict));
  }

  bool is_intact(const Certificate& conflict) const {
    return std::ranges::all_of(conflict.multipliers, [&](const Entry& y) {
      return std::isfinite(linear::bound_met(system_.row_bounds, y.index, y.value));
    });
  }

  // Returns whether it found a conflict.
  bool find_linear() {
    if (!options_.all) {
      const std::optional<Certificate> found = find_small_conflict(task_);
      if (found) keep(linear::to_conflict(system_, *found), found->own_radius);
      return found.has_value();
    }
    std::vector<Certificate> found = Detection(task_, Detection::Wanted::many).run();
    for (Certificate& conflict : found) {
      if (!is_intact(conflict)) continue;
      conflict = reduce(task_, std::move(conflict));
      keep(linear::to_conflict(system_, conflict), conflict.own_radius);
    }
    return !found.empty();
  }

  bool holds() const {
    for (std::size_t j = 0; j < problem_.integer.size(); ++j) {
      if (problem_.integer[j] && task_.x[j] != std::round(task_.x[j])) return false;
    }
    return task_.violated_rows().empty();
  }

  // Returns whether it found a conflict.
  bool ask_maxfs() {
    if (holds() || !monitor_.running()) return false;
    const auto report = [&](Progress progress) {
      progress.objective = static_cast<double>(task_.smallest);
      return monitor_.step(progress) ? Action::proceed : Action::stop;
    };
    MaxfsResult answer = feasor::maxfs({.a = problem_.a,
                                        .row_lower = system_.row_bounds.lower,
                                        .row_upper = system_.row_bounds.upper,
                                        .lower = system_.bounds.lower,
                                        .upper = system_.bounds.upper,
                                        .weights = infinity,
                                        .integer = problem_.integer},
                                       {.tolerance = task_.tolerance,
                                        .time_limit = monitor_.time_left(),
                                        .threads = monitor_.threads(),
                                        .seed = options_.seed,
                                        .start = task_.x,
                                        .callback = report,
                                        .should_stop = kernels::enclosing_stop()});
    task_.move_to(std::move(answer.x));
    if (answer.status != Status::infeasible) return false;
    if (answer.conflict.irreducible || answer.conflict.needs_integers) {
      keep(std::move(answer.conflict), answer.proof_radius);
    } else {
      const Certificate reduced =
          reduce(task_, as_certificate(answer.conflict, answer.proof_radius));
      keep(linear::to_conflict(system_, reduced), reduced.own_radius);
    }
    return true;
  }

  static Certificate as_certificate(const Conflict& conflict, double radius) {
    Certificate certificate{.verdict = Certificate::Verdict::conflict,
                            .lower_bounds = conflict.lower_bounds,
                            .upper_bounds = conflict.upper_bounds,
                            .margin = conflict.margin,
                            .radius = radius,
                            .own_radius = radius};
    for (std::size_t k = 0; k < conflict.rows.size(); ++k)
      certificate.multipliers.push_back({conflict.rows[k], conflict.multipliers[k]});
    return certificate;
  }

  // A limit matters only if it has left something undone.
  ConflictResult judge() {
    result_.rest_holds = holds();
    const bool reduced = std::ranges::all_of(result_.conflicts, &Conflict::irreducible);
    const bool decided = result_.rest_holds || !wants_more();
    monitor_.running();
    if (result_.conflicts.empty()) {
      result_.status = decided ? Status::solved : monitor_.status_or(Status::stalled);
    } else if (decided && reduced) {
      result_.status = Status::infeasible;
    } else {
      result_.status = monitor_.status_or(decided ? Status::infeasible : Status::stalled);
    }
    result_.x = task_.x;
    monitor_.stamp(result_);
    return std::move(result_);
  }

  const ConflictProblem& problem_;
  const ConflictOptions& options_;
  Monitor monitor_;
  Task task_;
  linear::System& system_;
  ConflictResult result_;
};

}  // namespace
}  // namespace detail::conflict

ConflictResult conflict(const ConflictProblem& problem, const ConflictOptions& options) {
  const kernels::DefaultArithmetic arithmetic;
  return detail::conflict::ConflictPipeline(problem, options).run();
}

}  // namespace feasor
