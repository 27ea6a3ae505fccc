#include "lib/control/checks.hpp"

#include <fmt/format.h>

#include <cmath>

#include <feasor/control.hpp>

#include "kernels/placement.hpp"

namespace feasor::detail {

void require(bool holds, std::string_view field, double value, std::string_view rule) {
  if (holds) return;
  throw Error(fmt::format("{} is {}, but must be {}", field, value, rule), {{std::string(field)}});
}

void require_positive(std::string_view field, double value) {
  require(value > 0 && std::isfinite(value), field, value, "positive and finite");
}

void require_nonnegative(std::string_view field, double value) {
  require(value >= 0 && std::isfinite(value), field, value, "finite and at least 0");
}

void require_fraction(std::string_view field, double value) {
  require(value > 0 && value < 1, field, value, "strictly between 0 and 1");
}

void require_extent(const Extent& given, const Extent& expected) {
  if (given.size == expected.size) return;
  throw Error(fmt::format("{} has {} {}, but {} has {} {}", given.field, given.size, given.unit,
                          expected.field, expected.size, expected.unit),
              {{given.field}, {expected.field}});
}

void LengthClaims::add(std::optional<std::size_t> size, std::string field, std::string_view unit) {
  if (!size) return;
  Extent claim{*size, std::move(field), unit};
  if (agreed) return require_extent(claim, *agreed);
  agreed = std::move(claim);
}

void refuse_entry(const std::string& field, std::size_t index, double value,
                  std::string_view rule) {
  throw Error(fmt::format("{}[{}] is {}, but must be {}", field, index, value, rule),
              {{field, index}});
}

std::vector<double> expand(VectorView view, const std::string& field, const Extent& extent,
                           double fallback, int threads) {
  require_extent({view.size().value_or(extent.size), field}, extent);
  std::vector<double> values = kernels::placed_zeros(extent.size, threads);
  kernels::for_each_index(values.size(), 2, threads, [&](std::size_t i) {
    values[i] = view.value_or(i, fallback);
    if (std::isnan(values[i])) refuse_entry(field, i, values[i], "a number");
  });
  return values;
}

std::vector<double> expand_finite(VectorView view, const std::string& field, const Extent& extent,
                                  double fallback) {
  std::vector<double> values = expand(view, field, extent, fallback);
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (std::isinf(values[i])) refuse_entry(field, i, values[i], "finite");
  }
  return values;
}

Bounds expand_bounds(VectorView lower, VectorView upper, const std::string& prefix,
                     const Extent& extent, Crossed crossed, int threads) {
  const std::string lower_name = prefix + "lower";
  const std::string upper_name = prefix + "upper";
  Bounds bounds{expand(lower, lower_name, extent, -infinity, threads),
                expand(upper, upper_name, extent, infinity, threads)};
  kernels::for_each_index(extent.size, 2, threads, [&](std::size_t i) {
    double& low = bounds.lower[i];
    double& high = bounds.upper[i];
    if (low >= infinite_bound) refuse_entry(lower_name, i, low, "less than infinity");
    if (high <= -infinite_bound) refuse_entry(upper_name, i, high, "more than minus infinity");
    if (low <= -infinite_bound) low = -infinity;
    if (high >= infinite_bound) high = infinity;
    if (low > high && crossed == Crossed::refused) {
      throw Error(fmt::format("crossed bounds: {}[{}] is {}, above {}[{}], which is {}", lower_name,
                              i, low, upper_name, i, high),
                  {{lower_name, i}, {upper_name, i}});
    }
  });
  return bounds;
}

}  // namespace feasor::detail
