// The nearest monotone vector, by pooling adjacent violators: Ayer, Brunk, Ewing, Reid and
// Silverman, "An empirical distribution function for sampling with incomplete information".
#include <algorithm>

#include <feasor/set.hpp>

#include "lib/control/scratch.hpp"

namespace feasor {
namespace {

class Monotone final : public Set {
 public:
  explicit Monotone(bool decreasing) : decreasing_(decreasing) {}

  // Each entry starts a pool, which absorbs those before it while their means are out of order.
  void project(std::span<double> point) const override {
    const std::span<Pool> pools = detail::scratch<Monotone, Pool>(point.size());
    std::size_t count = 0;
    for (const double entry : point) {
      Pool last{entry, 1};
      while (count > 0 && is_out_of_order(pools[count - 1].mean, last.mean)) {
        const Pool& before = pools[--count];
        last.size += before.size;
        const double share = static_cast<double>(before.size) / static_cast<double>(last.size);
        last.mean = share * before.mean + (1 - share) * last.mean;
      }
      pools[count++] = last;
    }
    auto next = point.begin();
    for (const Pool& pool : pools.first(count)) next = std::fill_n(next, pool.size, pool.mean);
  }

  bool convex() const override { return true; }

 private:
  struct Pool {
    double mean = 0;
    std::size_t size = 0;
  };

  bool is_out_of_order(double first, double second) const {
    return decreasing_ ? first < second : first > second;
  }

  bool decreasing_;
};

}  // namespace

SetPtr sets::monotone(bool decreasing) { return std::make_shared<Monotone>(decreasing); }

}  // namespace feasor
