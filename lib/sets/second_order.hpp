#pragma once

#include <array>
#include <cstddef>
#include <span>
#include <vector>

namespace feasor::detail {

/// A set that may be the preimage of the second-order cone ‖s₁, s₂, …‖ ≤ s₀ under an affine map,
/// and so open to the interior-point method.
class SecondOrder {
 public:
  /// One entry of s: offset + Σ factors[k]·y[first + k], over `count` neighbours.
  struct Entry {
    std::size_t first = 0;
    std::size_t count = 1;
    std::array<double, 2> factors{1, 0};
    double offset = 0;
  };

  /// The map for points of this length, or nothing if this set has none.
  virtual std::vector<Entry> cone_map(std::size_t size) const = 0;

  /// Sets z to a point of the set that maximizes yᵀz. That maximum must be finite, and y not zero.
  /// On a cone it is at the apex.
  virtual void find_contact(std::span<const double> /*y*/, std::span<double> z) const {
    for (double& entry : z) entry = 0;
  }

 protected:
  ~SecondOrder() = default;

  /// `head`, and then the first `count` entries of y as they are.
  static std::vector<Entry> with_tail(std::vector<Entry> head, std::size_t count) {
    for (std::size_t k = 0; k < count; ++k) head.push_back({k});
    return head;
  }
};

}  // namespace feasor::detail
