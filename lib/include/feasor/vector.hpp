#pragma once

#include <array>
#include <concepts>
#include <cstddef>
#include <memory>
#include <optional>
#include <ranges>
#include <span>
#include <variant>
#include <vector>

namespace feasor {

/// A vector argument: a view of the caller's doubles, one number for every entry, or nothing, which
/// leaves the field at its documented default. A temporary `std::vector` or `std::array` is copied
/// and kept. Any other array must outlive the view.
class VectorView {
 public:
  VectorView() = default;
  VectorView(double every_entry) : data_(every_entry) {}
  template <std::ranges::contiguous_range Values>
  requires std::same_as < std::ranges::range_value_t<Values>,
  double > VectorView(const Values& values)
      : data_(std::span<const double>(std::ranges::data(values), std::ranges::size(values))) {}
  template <class Allocator>
  VectorView(const std::vector<double, Allocator>&& temporary) {
    keep_copy(temporary);
  }
  template <std::size_t Size>
  VectorView(const std::array<double, Size>&& temporary) {
    keep_copy(temporary);
  }

  bool has_value() const { return !std::holds_alternative<std::monostate>(data_); }

  /// The number of entries, if this views an array.
  std::optional<std::size_t> size() const {
    if (const auto* values = std::get_if<std::span<const double>>(&data_)) return values->size();
    return std::nullopt;
  }

  /// The entries, if this views an array, and otherwise null.
  const double* data() const {
    const auto* values = std::get_if<std::span<const double>>(&data_);
    return values != nullptr ? values->data() : nullptr;
  }

  /// Entry i, or `fallback` if nothing was given.
  double value_or(std::size_t i, double fallback) const {
    if (const auto* values = std::get_if<std::span<const double>>(&data_)) return (*values)[i];
    if (const auto* every_entry = std::get_if<double>(&data_)) return *every_entry;
    return fallback;
  }

 private:
  // A copy and not a move, because the argument of std::move may still be in use.
  void keep_copy(std::span<const double> values) {
    copy_ = std::make_shared<const std::vector<double>>(values.begin(), values.end());
    data_ = std::span<const double>(*copy_);
  }

  std::shared_ptr<const std::vector<double>> copy_;
  std::variant<std::monostate, double, std::span<const double>> data_;
};

}  // namespace feasor
