#pragma once

#include "lib/control/checks.hpp"

namespace feasor::detail {

/// A set's copy of a finite vector argument, which may be one number for any length.
class Coordinates {
 public:
  Coordinates(VectorView view, const std::string& field)
      : size_(view.size()), values_(expand_finite(view, field, {size_.value_or(1), field}, 0)) {}

  std::optional<std::size_t> size() const { return size_; }
  double operator[](std::size_t i) const { return values_[size_ ? i : 0]; }
  std::span<const double> stored() const { return values_; }

  /// point += factor·coordinates
  void add_to(std::span<double> point, double factor) const {
    if (!size_ && values_[0] == 0) return;
    for (std::size_t i = 0; i < point.size(); ++i) point[i] += factor * (*this)[i];
  }

 private:
  std::optional<std::size_t> size_;
  std::vector<double> values_;
};

}  // namespace feasor::detail
