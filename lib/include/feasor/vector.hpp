#pragma once

#include <concepts>
#include <cstddef>
#include <optional>
#include <ranges>
#include <span>
#include <variant>

namespace feasor {

/// A vector argument: a view of the caller's doubles, one number for every entry, or nothing, which
/// leaves the field at its documented default. A temporary array lasts only for the call that it
/// is written in.
class VectorView {
 public:
  VectorView() = default;
  VectorView(double every_entry) : data_(every_entry) {}
  template <std::ranges::contiguous_range Values>
  requires std::same_as < std::ranges::range_value_t<Values>,
  double > VectorView(const Values& values)
      : data_(std::span<const double>(std::ranges::data(values), std::ranges::size(values))) {}

  bool has_value() const { return !std::holds_alternative<std::monostate>(data_); }

  /// The number of entries, if this views an array.
  std::optional<std::size_t> size() const {
    if (const auto* values = std::get_if<std::span<const double>>(&data_)) return values->size();
    return std::nullopt;
  }

  /// Entry i, or `fallback` if nothing was given.
  double value_or(std::size_t i, double fallback) const {
    if (const auto* values = std::get_if<std::span<const double>>(&data_)) return (*values)[i];
    if (const auto* every_entry = std::get_if<double>(&data_)) return *every_entry;
    return fallback;
  }

 private:
  std::variant<std::monostate, double, std::span<const double>> data_;
};

}  // namespace feasor
