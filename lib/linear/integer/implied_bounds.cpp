#include "lib/linear/integer/implied_bounds.hpp"

#include <cmath>
#include <deque>
#include <limits>
#include <numeric>
#include <utility>

#include <feasor/control.hpp>

namespace feasor::detail::linear {
namespace {

constexpr double last_bit = std::numeric_limits<double>::epsilon();
// Solvers let a row miss by a little, and what they accept should not be refuted here.
constexpr double least_allowance = 1e-9;
// Around a cycle, bounds creep for ever. So a row is looked at again only after a bound has gained
// this share of its range or size, and the rows are visited this often on average at most.
constexpr double gain_worth_a_visit = 1e-3;
constexpr std::size_t most_visits = 30;
// A larger bound says nothing useful, and its products could overflow.
constexpr double largest_implied_bound = 1e30;

class BoundTightener {
 public:
  BoundTightener(const Polyhedron& polyhedron, const Csr& by_columns,
                 const std::vector<bool>& integer, Bounds& bounds)
      : polyhedron_(polyhedron),
        by_columns_(by_columns),
        integer_(integer),
        bounds_(bounds),
        queue_(polyhedron.rows()),
        queued_(polyhedron.rows(), 1) {
    std::iota(queue_.begin(), queue_.end(), std::size_t{0});
  }

  // Returns false at a contradiction.
  bool run() {
    const std::size_t most_work = most_visits * (polyhedron_.a.nonzeros() + polyhedron_.rows());
    while (!queue_.empty() && work_ < most_work) {
      const std::size_t row = queue_.front();
      queue_.pop_front();
      if (!derive_from({polyhedron_, row, 1}) || !derive_from({polyhedron_, row, -1})) return false;
      queued_[row] = 0;
      work_ += 1 + polyhedron_.a.row(row).size();
    }
    return true;
  }

 private:
  // With `room` = limit − Σ min cₖxₖ, each term obeys  cⱼxⱼ ≤ room + min cⱼxⱼ.
  bool derive_from(const RowSide& side) {
    if (std::isinf(side.limit)) return true;
    ExtendedSum room;
    room.add(1, side.limit);
    int unbounded = 0;
    side.for_each_term([&](std::size_t j, double c) {
      const double least = bound_met(bounds_, j, -c);
      std::isinf(least) ? void(++unbounded) : room.add(-c, least);
    });
    if (unbounded > 1 || !std::isfinite(room.size())) return true;
    room.add(1, least_allowance + last_bit * room.size());
    if (unbounded == 0 && room.value() < 0) return false;
    bool consistent = true;
    side.for_each_term([&](std::size_t j, double c) {
      const double least = bound_met(bounds_, j, -c);
      if (c == 0 || (unbounded == 1 && std::isfinite(least))) return;
      ExtendedSum most = room;
      if (unbounded == 0) most.add(c, least);
      consistent = tighten(j, c > 0 ? 1 : -1, most.value() / std::abs(c)) && consistent;
    });
    return consistent;
  }

  // Imposes  sign·xⱼ ≤ bound.
  bool tighten(std::size_t j, double sign, double bound) {
    if (!(std::abs(bound) < largest_implied_bound)) return true;
    bound += 2 * last_bit * std::abs(bound);
    if (integer_[j]) bound = std::floor(bound);
    double& old = sign > 0 ? bounds_.upper[j] : bounds_.lower[j];
    const double gain = sign * old - bound;
    const double size = std::min(bounds_.upper[j] - bounds_.lower[j], std::abs(bound));
    if (!(gain > 0)) return true;
    old = sign * bound + 0.0;  // Never −0.
    if (gain > gain_worth_a_visit * size) {
      by_columns_.for_each_in_row(j, [&](std::size_t i, double /*value*/) {
        if (std::exchange(queued_[i], 1) == 0) queue_.push_back(i);
      });
      work_ += by_columns_.row(j).size();
    }
    return bounds_.lower[j] <= bounds_.upper[j];
  }

  const Polyhedron& polyhedron_;
  const Csr& by_columns_;
  const std::vector<bool>& integer_;
  Bounds& bounds_;
  std::deque<std::size_t> queue_;
  std::vector<char> queued_;
  std::size_t work_ = 0;
};

}  // namespace

double RowSide::worst_miss(const Bounds& bounds) const {
  ExtendedSum miss;
  miss.add(-1, limit);
  for_each_term([&](std::size_t j, double c) {
    if (c != 0) miss.add(c, bound_met(bounds, j, c));
  });
  if (std::isinf(limit)) return -infinity;
  return std::isfinite(miss.size()) ? miss.value() : infinity;
}

std::optional<Bounds> implied_bounds(const Polyhedron& polyhedron, const Csr& by_columns,
                                     const std::vector<bool>& integer, Bounds bounds) {
  if (!BoundTightener(polyhedron, by_columns, integer, bounds).run()) return std::nullopt;
  return bounds;
}

}  // namespace feasor::detail::linear
