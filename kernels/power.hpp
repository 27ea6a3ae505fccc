// The elementwise work of p-norms and of projections onto their balls and cones.
#pragma once

#include <span>

namespace feasor::kernels {

/// logs[j] = log(|x[j]|/unit), but no less than −700.
void log_magnitudes(std::span<const double> x, double unit, std::span<double> logs);

/// Σ exp(p·logs[j])
double sum_of_powers(std::span<const double> logs, double p);

/// x[j] = sign(x[j])·size·exp(p·logs[j]), where a zero stays zero.
void signed_powers(std::span<const double> logs, double p, double size, std::span<double> x);

/// linear·t + power·tᵉ = a, with positive coefficients and e ≥ 1.
struct PowerEquation {
  double linear = 1;
  double power = 1;
  double exponent = 1;
};

/// Σ tᵉ⁺¹ and its derivatives by the two coefficients.
struct PowerSums {
  double sum = 0;
  double by_linear = 0;
  double by_power = 0;

  PowerSums& operator+=(const PowerSums& other) {
    sum += other.sum;
    by_linear += other.by_linear;
    by_power += other.by_power;
    return *this;
  }
};

/// Solves the equation for each a = |x[j]|/unit, given `log_a`. `log_t` holds guesses, which may be
/// infinite, and receives the solutions. Newton's method ends when its relative step is below
/// `accuracy`, so the error is about the square of that.
PowerSums solve_power_equations(const PowerEquation& equation, double accuracy,
                                std::span<const double> x, double unit,
                                std::span<const double> log_a, std::span<double> log_t);

}  // namespace feasor::kernels
