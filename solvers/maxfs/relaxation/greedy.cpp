#include "solvers/maxfs/relaxation/greedy.hpp"

#include <cmath>

#include "solvers/maxfs/relaxation/prices.hpp"

namespace feasor::detail::maxfs {
namespace {

// The share of the violated rows that is dropped after each LP. More saves LPs and chooses worse.
constexpr double dropped_share = 0.05;
// Later runs perturb the prices by this much. With more they differ more, and each ends worse.
constexpr double varied_noise = 0.5;

}  // namespace

void drop_greedily(State& state, diagnosis::ElasticSolver& solver, bool varied) {
  if (!solver.available()) return;
  const LinearSystem& system = state.system();
  std::vector<double> prices = plain_prices(state, varied ? varied_noise : least_price_noise);
  diagnosis::ElasticSolver::Solution solution{.x = {state.best.x().begin(), state.best.x().end()}};
  for (double dropped = 0; dropped < state.best.weight() && !state.finished();) {
    solution = solver.solve(solution.x, prices, false);
    Violations& violated = solution.violated;
    if (violated.empty()) return;
    std::ranges::sort(violated, std::greater(), [&](const Entry& row) {
      return row.value * system.row_scale[row.index] * prices[row.index] /
             std::pow(system.weights[row.index], 2);
    });
    violated.resize(1 +
                    static_cast<std::size_t>(dropped_share * static_cast<double>(violated.size())));
    for (const Entry& row : violated) {
      prices[row.index] = 0;
      dropped += system.weights[row.index];
    }
  }
}

}  // namespace feasor::detail::maxfs
