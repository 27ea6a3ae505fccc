// A variable that has run off to where the objective no longer depends on it, as the rate of an
// exponential can, makes any point look stationary. No derivative shows the way back, so this
// searches by values: toward the start and toward zero, at distances that halve.
#pragma once

#include <functional>
#include <optional>
#include <span>
#include <vector>

namespace feasor::detail {

/// The lowest point found by moving the `flat` variables of x, if its value is below `to_beat`.
std::optional<std::vector<double>> leave_plateau(
    std::span<const double> x, std::span<const double> start, std::span<const std::size_t> flat,
    double to_beat, const std::function<double(std::span<const double>)>& value_at);

}  // namespace feasor::detail
