#include "solvers/diagnosis/covering_lp.hpp"

#include "lib/control/machine.hpp"
#include "lib/control/quantile.hpp"
#include "lib/linear/central_path.hpp"

namespace feasor::detail::diagnosis {
namespace {

constexpr int most_iterations = 50;
// Prices are in units of a light weight, this quantile of all. The lightest could be a stray.
constexpr double unit_quantile = 0.1;
// The relative gap at which it stops. A bound is rounded up, so more digits seldom matter.
constexpr double gap = 1e-4;
// An iteration that would take more than this, about a second, is not worth a bound.
constexpr double most_iteration_work = 1e9;
// An iteration's products and vector passes, for each entry, set and element.
constexpr double entry_work = 12;
constexpr double line_work = 250;
// A hard row is priced at no more than this many typical weights, which keeps the LP well scaled.
constexpr double heaviest_price = 1e6;

// Shrinks each λₛ by the worst overload among its elements.
double packing_value(const CoverProblem& problem, std::span<const double> lambda) {
  std::vector<double> load(problem.weights.size());
  for (std::size_t s = 0; s < lambda.size(); ++s) {
    for (const std::size_t element : problem.sets[s]) load[element] += lambda[s];
  }
  double value = 0;
  for (std::size_t s = 0; s < lambda.size(); ++s) {
    double overload = 0;
    for (const std::size_t element : problem.sets[s])
      overload = std::max(overload, load[element] / problem.weights[element]);
    if (overload > 0) value += lambda[s] / overload;
  }
  return value;
}

}  // namespace

// The cost of zₑ ≥ 0 is the elastic side zₑ ≤ 0.
FractionalCover solve_covering_lp(const CoverProblem& problem, const std::function<bool()>& go_on) {
  const std::size_t elements = problem.weights.size();
  const double unit = quantile(problem.weights, unit_quantile);
  linear::Limits limits;
  for (std::size_t e = 0; e < elements; ++e) {
    limits.sides.push_back({e, 1, 0});
    limits.sides.push_back({e, -1, 0, std::min(problem.weights[e] / unit, heaviest_price)});
  }
  Csr incidence(elements);
  for (const std::vector<std::size_t>& set : problem.sets) {
    limits.sides.push_back({elements + incidence.rows(), 1, 1});
    for (const std::size_t element : set) incidence.add(element, 1);
    incidence.end_row();
  }
  SaddleSystem system(incidence, factor_memory_limit(), 1);
  const double iteration_work = system.factor_work() / linear::flops_per_work +
                                entry_work * static_cast<double>(incidence.nonzeros()) +
                                line_work * static_cast<double>(incidence.rows() + elements);
  FractionalCover cover{.work = std::min(iteration_work, most_iteration_work)};
  if (iteration_work > most_iteration_work) return cover;

  linear::CentralPath path(std::move(limits), system, linear::CentralPath::Goal::least_price, 1);
  path.start_centred(1);
  std::vector<double> lambda(problem.sets.size());
  for (int k = 0; k < most_iterations && go_on() && path.step(infinity); ++k) {
    cover.work += iteration_work;
    for (std::size_t s = 0; s < lambda.size(); ++s)
      lambda[s] = unit * path.duals()[2 * elements + s];
    cover.bound = std::max(cover.bound, packing_value(problem, lambda));
    const auto pairs = static_cast<double>(3 * elements + lambda.size());
    if (unit * pairs * path.complementarity() <= gap * cover.bound) break;
  }
  for (const double z : path.x()) cover.z.push_back(std::clamp(z, 0.0, 1.0));
  return cover;
}

}  // namespace feasor::detail::diagnosis
