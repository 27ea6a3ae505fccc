#include "lib/optimize/plateau.hpp"

#include <cmath>

#include "kernels/stopping.hpp"

namespace feasor::detail {
namespace {

constexpr int plateau_halvings = 30;
// All move together, and this many also alone.
constexpr std::size_t most_moved_alone = 4;

}  // namespace

std::optional<std::vector<double>> leave_plateau(
    std::span<const double> x, std::span<const double> start, std::span<const std::size_t> flat,
    double to_beat, const std::function<double(std::span<const double>)>& value_at) {
  std::optional<std::vector<double>> best;
  const auto search = [&](std::span<const std::size_t> moved) {
    std::vector<double> trial(x.begin(), x.end());
    for (int k = 1; k <= 2 * plateau_halvings && !kernels::must_stop(); ++k) {
      for (const std::size_t j : moved) {
        const double end = k % 2 == 0 ? 0 : start[j];
        trial[j] = end + std::ldexp(x[j] - end, -(k + 1) / 2);
      }
      const double value = value_at(trial);
      if (!(value < to_beat)) continue;
      to_beat = value;
      best = trial;
    }
  };
  if (flat.size() > 1) search(flat);
  for (std::size_t k = 0; k < flat.size() && k < most_moved_alone; ++k) search(flat.subspan(k, 1));
  return best;
}

}  // namespace feasor::detail
