#include <fmt/format.h>

#include <array>
#include <bit>
#include <cmath>
#include <functional>

#include <feasor/control.hpp>

#include "kernels/floating_point.hpp"
#include "lib/control/scratch.hpp"
#include "lib/sets/box.hpp"

namespace feasor {
namespace {

struct Candidates {
  std::span<double> values;
  std::size_t larger = 0;  // The values that are left out, and exceed all of these.
};

// Some of the nonnegative values, among which is the one of this rank from the top. A selection
// among all would spend its time on mispredicted branches, and this has none that depend on them.
// The bits of such doubles rise with their values, so the leading ones give buckets on a log scale.
Candidates near_rank(std::span<const double> values, std::size_t rank, std::span<double> room) {
  constexpr unsigned bits_within_bucket = 48;  // Sixteen buckets to each power of two.
  constexpr std::uint64_t buckets = 128;
  const auto leading_bits = [](double value) {
    return std::bit_cast<std::uint64_t>(value) >> bits_within_bucket;
  };
  std::uint64_t top = 0;
  for (const double value : values) top = std::max(top, leading_bits(value));
  const auto bucket_of = [&](double value) {
    return std::min(top - leading_bits(value), buckets - 1);
  };
  std::array<std::size_t, buckets> counts{};
  for (const double value : values) ++counts[bucket_of(value)];
  std::size_t bucket = 0;
  std::size_t larger = 0;
  while (larger + counts[bucket] <= rank) larger += counts[bucket++];
  std::size_t found = 0;
  for (const double value : values) {
    room[found] = value;
    found += static_cast<std::size_t>(bucket_of(value) == bucket);
  }
  return {room.first(found), larger};
}

class Sparse final : public Set {
 public:
  Sparse(std::size_t count, VectorView lower, VectorView upper)
      : count_(count), box_(lower, upper) {
    if (const auto size = box_.dimension()) check_room(*size);
  }

  // Keeps the `count` entries that gain most over being zero; of equal ones, the first.
  void project(std::span<double> point) const override {
    const std::size_t size = point.size();
    if (!box_.dimension() && box_.clamp(0, 0) != 0) check_room(size);
    if (count_ >= size) return box_.project(point);
    const std::span<double> memory = detail::scratch<Sparse>(2 * size);
    const std::span<double> gains = memory.first(size);
    for (std::size_t i = 0; i < size; ++i) gains[i] = gain(i, point[i]);
    const auto [ranked, larger] = near_rank(gains, count_, memory.last(size));
    const auto cut = ranked.begin() + static_cast<std::ptrdiff_t>(count_ - larger);
    std::nth_element(ranked.begin(), cut, ranked.end(), std::greater());
    const double threshold = *cut;
    auto ties = std::count(ranked.begin(), cut, threshold);
    for (std::size_t i = 0; i < size; ++i) {
      const bool kept = gains[i] > threshold || (gains[i] == threshold && ties-- > 0);
      point[i] = kept ? box_.clamp(i, point[i]) : 0;
    }
  }

  std::optional<std::size_t> dimension() const override { return box_.dimension(); }

 private:
  // √(y² − (y − c)²) for the clamped value c, formed so that it cannot overflow.
  double gain(std::size_t i, double y) const {
    if (box_.lower(i) > 0 || box_.upper(i) < 0) return infinity;
    const double clamped = box_.clamp(i, y);
    const double root = clamped == y ? std::abs(y)
                                     : std::sqrt(std::abs(clamped)) *
                                           std::sqrt(std::abs(y) + std::abs(y - clamped));
    return std::isnan(root) ? 0 : std::min(root, std::numeric_limits<double>::max());
  }

  void check_room(std::size_t size) const {
    std::size_t forced = 0;
    for (std::size_t i = 0; i < size; ++i) forced += box_.clamp(i, 0) != 0 ? 1 : 0;
    if (forced > count_) {
      throw Error(fmt::format("the sparsity is {}, but the bounds keep {} entries away from zero",
                              count_, forced),
                  {{"sparsity"}});
    }
  }

  std::size_t count_;
  detail::Box box_;
};

}  // namespace

SetPtr sets::sparse(std::size_t count, VectorView lower, VectorView upper) {
  const kernels::DefaultArithmetic arithmetic;
  return std::make_shared<Sparse>(count, lower, upper);
}

}  // namespace feasor
