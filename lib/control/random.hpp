#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <numbers>
#include <random>
#include <span>

namespace feasor::detail {

/// Draws that are the same under every standard library, which the standard's distributions are
/// not.
class Random {
 public:
  /// Different streams of one seed are unrelated.
  explicit Random(std::uint64_t seed, std::uint64_t stream = 0)
      : engine_(seed + stream * 0x9E3779B97F4A7C15ULL) {}

  /// In [0, 1).
  double uniform() { return static_cast<double>(engine_() >> 11U) * 0x1p-53; }
  double uniform(double low, double high) { return low + (high - low) * uniform(); }

  /// In [0, count).
  std::size_t index(std::size_t count) { return engine_() % count; }

  /// Box and Muller's transform.
  double normal() {
    const double radius = std::sqrt(-2 * std::log1p(-uniform()));
    return radius * std::cos(2 * std::numbers::pi * uniform());
  }

  void fill_normal(std::span<double> values) {
    for (double& value : values) value = normal();
  }

  template <class T>
  void shuffle(std::span<T> items) {
    for (std::size_t i = items.size(); i > 1; --i) std::swap(items[i - 1], items[index(i)]);
  }

 private:
  std::mt19937_64 engine_;
};

}  // namespace feasor::detail
