// Checks of the caller's input. Each throws an Error that names the field, its value and the rule.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include <feasor/error.hpp>
#include <feasor/vector.hpp>

namespace feasor::detail {

/// `rule` completes "must be …".
void require(bool holds, std::string_view field, double value, std::string_view rule);
void require_positive(std::string_view field, double value);
void require_nonnegative(std::string_view field, double value);
void require_fraction(std::string_view field, double value);

/// A length that a vector must have, and where it comes from: {3, "a", "rows"}.
struct Extent {
  std::size_t size = 0;
  std::string field;
  std::string_view unit = "entries";
};

/// Throws unless `given` matches `expected`.
void require_extent(const Extent& given, const Extent& expected);

/// Collects what the parts of a problem say about one length, and throws when two disagree.
struct LengthClaims {
  void add(std::optional<std::size_t> size, std::string field, std::string_view unit = "entries");

  std::optional<Extent> agreed;
};

/// The entries of `view`, or `fallback` throughout. NaN is refused.
std::vector<double> expand(VectorView view, const std::string& field, const Extent& extent,
                           double fallback, int threads = 1);

/// As `expand`, but infinities are refused too.
std::vector<double> expand_finite(VectorView view, const std::string& field, const Extent& extent,
                                  double fallback);

[[noreturn]] void refuse_entry(const std::string& field, std::size_t index, double value,
                               std::string_view rule);

struct Bounds {
  std::vector<double> lower;
  std::vector<double> upper;
};

enum class Crossed { refused, allowed };

/// From this magnitude a bound is infinite: CHOLMOD writes infinity that way.
inline constexpr double infinite_bound = 1e308;

/// Bounds named `prefix`lower and `prefix`upper.
Bounds expand_bounds(VectorView lower, VectorView upper, const std::string& prefix,
                     const Extent& extent, Crossed crossed = Crossed::refused, int threads = 1);

}  // namespace feasor::detail
