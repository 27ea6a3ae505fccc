#include "solvers/project/set_size.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace feasor::detail::project {
namespace {

// A push is blocked if less than this share of it is left.
constexpr double blocked_share = 0.05;

// From 1 to 2 in size and of either sign, so that no set's own symmetry lines up with it.
double push_of_row(std::size_t i) {
  const double turn = static_cast<double>(i + 1) * std::numbers::phi;
  return (i % 2 == 0 ? 1 : -1) * (1 + turn - std::floor(turn));
}

}  // namespace

double estimate_set_size(const MappedSets& sets, std::span<const double> image, double reach) {
  const std::span<const double> sizes = sets.given_row_sizes();
  std::vector<double> ahead(image.size()), behind(image.size());
  for (std::size_t i = 0; i < image.size(); ++i) {
    ahead[i] = image[i] + reach * sizes[i] * push_of_row(i);
    behind[i] = image[i] - reach * sizes[i] * push_of_row(i);
  }
  sets.project(ahead);
  sets.project(behind);
  double walls = 0;
  double most_room = 0;
  for (const MappedSets::Block& block : sets.blocks()) {
    // A set mixes its rows, so it blocks a push only if it does in all of them.
    const std::size_t together = block.set ? block.rows.size() : 1;
    for (std::size_t first = block.rows.begin; first < block.rows.end; first += together) {
      const bool is_equation = !block.set && ahead[first] == behind[first];
      for (const std::vector<double>* pushed : {&ahead, &behind}) {
        double room = 0;
        for (std::size_t i = first; i < first + together; ++i)
          room = std::max(room, std::abs((*pushed)[i] - image[i]) / sizes[i]);
        if (!(room < blocked_share * reach)) continue;
        walls += is_equation ? 0.5 : static_cast<double>(together);
        if (!is_equation) most_room = std::max(most_room, room);
      }
    }
  }
  most_room = sets.team().max(most_room);
  const bool is_bounded = sets.team().sum(walls) > static_cast<double>(sets.cols());
  return is_bounded ? most_room : infinity;
}

}  // namespace feasor::detail::project
