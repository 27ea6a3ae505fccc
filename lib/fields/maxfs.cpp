#include <array>

#include <feasor/maxfs.hpp>

#include "lib/fields/tables.hpp"

namespace feasor::fields {
namespace {

constexpr std::array<Enumerator, 2> maxfs_methods{
    {{"automatic", MaxfsMethod::automatic}, {"eas", MaxfsMethod::eas}}};
constexpr std::array<Enumerator, 3> goals{{{"count", MaxfsGoal::count},
                                           {"violation", MaxfsGoal::violation},
                                           {"squares", MaxfsGoal::squares}}};
constexpr std::array<Enumerator, 3> losses{{{"logarithmic", MaxfsLoss::logarithmic},
                                            {"rational", MaxfsLoss::rational},
                                            {"mean_square", MaxfsLoss::mean_square}}};

}  // namespace

Options options_of(MaxfsOptions& options) {
  EasOptions& eas = options.eas;
  return with_limits(
      options,
      {
          {"minimize", Choice(options.minimize, goals),
           "The rows dropped (the default), their total violation, or its squares"},
          {"method", Choice(options.method, maxfs_methods), "eas is Ye and Pong's method"},
          {"starts", &options.starts, "The most starting points to try (default 1)"},
          tolerance(options.tolerance, "The violation at which a row still holds (default 1e-6)"),
          {"target", &options.target, "Stop once no more than this is dropped (default 0)"},
          {"suspects", &options.suspects, "Guess which number is wrong, and test the guess"},
          {"ways_out", &options.ways_out, "List up to this many different sets to drop", nullptr,
           "--alternatives"},
          {"eas.loss", Choice(eas.loss, losses), "The loss of eas", "eas", "--loss"},
          {"eas.first_epsilon", &eas.first_epsilon, "The first stage's epsilon", "eas"},
          {"eas.epsilon_factor", &eas.epsilon_factor, "Its fall from stage to stage", "eas"},
          {"eas.last_epsilon", &eas.last_epsilon, "The stages end there", "eas"},
          {"eas.first_step_tolerance", &eas.first_step_tolerance, "The first stage's", "eas"},
          {"eas.step_tolerance_factor", &eas.step_tolerance_factor, "Its fall", "eas"},
          {"eas.last_step_tolerance", &eas.last_step_tolerance, "Its floor", "eas"},
          {"eas.steps.first_step", &eas.steps.first_step, "The first step tried", "eas"},
          {"eas.steps.min_step", &eas.steps.min_step, "The shortest first try", "eas"},
          {"eas.steps.max_step", &eas.steps.max_step, "The longest first try", "eas"},
          {"eas.steps.shrink", &eas.steps.shrink, "The backtracking factor", "eas"},
          {"eas.steps.sufficient_decrease", &eas.steps.sufficient_decrease, "Armijo's", "eas"},
          {"eas.steps.memory", &eas.steps.memory, "Of the nonmonotone line search", "eas"},
      });
}

Record record_of(MaxfsResult& result) {
  using Row = ViolatedRow;
  using Bound = ViolatedBound;
  std::vector<Record> ways;
  for (const WayOut& way : result.ways_out) {
    ways.push_back({{"rows", way.rows, "Without these rows"},
                    {"bounds", way.bounds, "and these variables' bounds, the rest holds"},
                    {"groups", views_of(way.groups), "The groups that some of them belong to"},
                    {"names", views_of(way.names), "Those groups, and the other rows and columns"},
                    {"violated_weight", way.violated_weight, "What it costs"}});
  }
  Record record = with_effort(
      result,
      {
          {"x", &result.x, "The best point"},
          {"rows", count(result.rows), "The number of rows and sets"},
          {"satisfied", count(result.satisfied), "How many of them hold"},
          {"violated_weight", result.violated_weight, "Infinite if a hard row is violated"},
          {"lower_bound", result.lower_bound, "No point has a smaller violated_weight"},
          {"proof_tried", result.proof_tried, "Whether the method seeks a bound"},
          {"proof_radius", result.proof_radius, "The proof is rigorous up to this size of x"},
          {"violated", each(result.violated, &Row::row), "The rows that do not hold"},
          {"excess", each(result.violated, &Row::excess), "How far each lies beyond its bound"},
          {"violated_bounds", each(result.violated_bounds, &Bound::col), "The dropped bounds"},
          {"bound_excess", each(result.violated_bounds, &Bound::excess), "Their excesses"},
          {"borderline", each(result.borderline, &Row::row), "Rows that need the tolerance"},
          {"borderline_excess", each(result.borderline, &Row::excess), "Their excesses"},
          {"borderline_bounds", each(result.borderline_bounds, &Bound::col), "Bounds that need it"},
          {"borderline_bound_excess", each(result.borderline_bounds, &Bound::excess), "Theirs"},
          {"total_violation", result.total_violation, "The sum that minimize names"},
          {"total_violation_bound", result.total_violation_bound, "A proven bound on that sum"},
          max_violation(result.max_violation),
          {"checked", result.checked,
           "The proof was checked on your data, and rests on no outside solver"},
          {"moves_are_least", result.moves_are_least, "Otherwise the excesses are upper estimates"},
          {"violated_groups", views_of(result.violated_groups), "The groups that are dropped"},
          {"ways_out", ways, "Different sets to drop, the lightest first"},
          suspects_field(result.suspects),
          set_aside_field(result.set_aside),
          {"conflict", std::monostate(), "Among the hard rows, under the status infeasible"},
      });
  if (result.status == Status::infeasible) record.back().value = record_of(result.conflict);
  return record;
}

Options options_of(SgpOptions& options) {
  SgpSteps& steps = options.steps;
  return with_limits(options,
                     {
                         {"step_tolerance", &options.step_tolerance,
                          "It ends at a step this short, relative to x"},
                         {"loss", Choice(options.loss, losses), "The loss of each distance"},
                         {"epsilon", &options.epsilon, "The loss's smoothing"},
                         {"steps.first_step", &steps.first_step, "The first step tried"},
                         {"steps.min_step", &steps.min_step, "The shortest first try"},
                         {"steps.max_step", &steps.max_step, "The longest first try"},
                         {"steps.shrink", &steps.shrink, "The backtracking factor"},
                         {"steps.sufficient_decrease", &steps.sufficient_decrease, "Armijo's"},
                         {"steps.memory", &steps.memory, "Of the nonmonotone line search"},
                     });
}

Record record_of(SgpResult& result) {
  return with_effort(result, {
                                 {"x", &result.x, "The last iterate, or the best"},
                                 {"objective", result.objective, "The total loss at x"},
                             });
}

}  // namespace feasor::fields
