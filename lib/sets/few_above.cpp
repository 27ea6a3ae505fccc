// At most k entries above their limits. Lowering an entry costs its squared excess, so the k
// largest excesses stay. That is the nearest k-sparse vector to the excesses.
#include <algorithm>

#include "kernels/floating_point.hpp"
#include "lib/control/scratch.hpp"
#include "lib/sets/box.hpp"

namespace feasor {
namespace {

class FewAbove final : public Set {
 public:
  FewAbove(std::size_t count, VectorView limit) : few_(sets::sparse(count)), below_({}, limit) {}

  void project(std::span<double> point) const override {
    const std::span<double> excess = detail::scratch<FewAbove>(point.size());
    for (std::size_t i = 0; i < point.size(); ++i) excess[i] = point[i] - below_.clamp(i, point[i]);
    few_->project(excess);
    for (std::size_t i = 0; i < point.size(); ++i) {
      if (excess[i] == 0) point[i] = below_.clamp(i, point[i]);
    }
  }

  std::optional<std::size_t> dimension() const override { return below_.dimension(); }

 private:
  SetPtr few_;
  detail::Box below_;
};

}  // namespace

SetPtr sets::few_above(std::size_t count, VectorView limit) {
  const kernels::DefaultArithmetic arithmetic;
  if (!limit.has_value()) throw Error("limit is missing", {{"limit"}});
  for (std::size_t i = 0; i < limit.size().value_or(1); ++i) {
    if (const double value = limit.value_or(i, 0); !(value > -detail::infinite_bound))
      detail::refuse_entry("limit", i, value, "a number above -infinity");
  }
  return std::make_shared<FewAbove>(count, limit);
}

}  // namespace feasor
