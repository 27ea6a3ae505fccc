// From any certificate to an irreducible one. A conflict is irreducible exactly if its multipliers
// are unique up to a factor: Gleeson and Ryan, "Identifying minimally infeasible subsystems of
// inequalities". Write another choice as y·d, entry by entry. It must cancel the same columns, so
// Jᵀd = 0 with J as in `Correction`, and a random vector's projection onto that null space is such
// a d. If it is constant, y is unique. Otherwise y is a mean of y·(d − least rate) and
// y·(greatest rate − d), which each lack a row or a bound, and one of the two is a proof.
#include <array>
#include <cmath>
#include <map>

#include "lib/control/random.hpp"
#include "lib/linear/certificate.hpp"
#include "lib/linear/correction.hpp"

namespace feasor::detail::linear {
namespace {

// The random vector has entries near 1. Rates that differ by less than this are equal.
constexpr double equal_rates = 1e-6;
// A second projection removes what the first one's rounding has left.
constexpr int projections = 2;
constexpr double projection_gain = 1e-7;

struct Candidate {
  std::vector<Entry> multipliers;
  double strength = 0;  // The margin over ‖y‖₁, which must exceed the tolerance.
};

}  // namespace

// Returns d, or nothing if it would cost too much. `sums_` must be those of the certificate.
std::vector<double> CertificateChecker::null_direction(const Certificate& certificate,
                                                       Random& random, const Effort& effort) {
  const std::vector<Entry>& y = certificate.multipliers;
  std::vector<Entry> cancelled_entries;
  for (const auto& [j, sum] : sums_) {
    if (!std::ranges::binary_search(certificate.lower_bounds, j) &&
        !std::ranges::binary_search(certificate.upper_bounds, j))
      cancelled_entries.push_back({j});
  }
  std::vector<double> d(y.size());
  random.fill_normal(d);
  if (cancelled_entries.empty()) return d;
  Correction correction(system_, y, cancelled_entries, effort.threads);
  for (int pass = 0; pass < projections; ++pass) {
    correction.measure(d, cancelled_entries);
    const std::vector<double> p =
        correction.solve(cancelled_entries, projection_gain, effort.most_flops, work_);
    if (p.empty()) return {};
    for (std::size_t k = 0; k < d.size(); ++k) d[k] -= p[k];
  }
  return d;
}

bool CertificateChecker::has_unique_multipliers(const Certificate& certificate, Random& random,
                                                const Effort& effort) {
  sum_columns(certificate.multipliers, effort.threads);
  const std::vector<double> d = null_direction(certificate, random, effort);
  return !d.empty() && std::ranges::max(d) - std::ranges::min(d) < equal_rates;
}

Certificate CertificateChecker::purify(Certificate certificate, Random& random,
                                       const Effort& effort) {
  while (!certificate.irreducible && effort.go_on()) {
    const std::vector<Entry> y = certificate.multipliers;
    sum_columns(y, effort.threads);
    const std::vector<double> d = null_direction(certificate, random, effort);
    if (d.empty()) break;
    auto [least, greatest] = std::ranges::minmax(d);
    certificate.irreducible = greatest - least < equal_rates;
    if (certificate.irreducible) break;

    // A bound's multiplier is its column's sum, and changes at a rate of its own.
    std::map<std::size_t, std::pair<double, double>> of_bounds;
    for (const auto* bounds : {&certificate.lower_bounds, &certificate.upper_bounds}) {
      for (const std::size_t j : *bounds) {
        of_bounds[j] = {std::ranges::lower_bound(sums_, j, {}, &ColumnSum::column)->sum.value(), 0};
      }
    }
    double margin_change = 0;
    for (std::size_t k = 0; k < y.size(); ++k) {
      margin_change -= d[k] * y[k].value * bound_met(system_.row_bounds, y[k].index, y[k].value);
      system_.a.for_each_in_row(y[k].index, [&](std::size_t j, double value) {
        if (const auto found = of_bounds.find(j); found != of_bounds.end())
          found->second.second += d[k] * y[k].value * value;
      });
    }
    for (const auto& [j, sum_and_change] : of_bounds) {
      const auto [sum, change] = sum_and_change;
      margin_change += change * bound_met(system_.bounds, j, -sum);
      least = std::min(least, change / sum);
      greatest = std::max(greatest, change / sum);
    }

    const auto end_point = [&](double rate, double sign) {
      Candidate candidate;
      double norm = 0;
      for (std::size_t k = 0; k < y.size(); ++k) {
        const double factor = sign * (d[k] - rate);
        if (factor < equal_rates) continue;
        candidate.multipliers.push_back({y[k].index, factor * y[k].value});
        norm += factor * std::abs(y[k].value);
      }
      candidate.strength = sign * (margin_change - rate * certificate.margin) / norm;
      return candidate;
    };
    std::array ends{end_point(least, 1), end_point(greatest, -1)};
    std::ranges::sort(ends, {}, [&](const Candidate& end) {
      return std::tuple(!(end.strength > tolerance_), end.multipliers.size(), -end.strength);
    });
    Certificate next = refine(ends[0].multipliers, effort);
    if (!next.proven() || next.size() >= certificate.size())
      next = refine(ends[1].multipliers, effort);
    if (!next.proven() || next.size() >= certificate.size()) break;
    certificate = std::move(next);
  }
  return certificate;
}

}  // namespace feasor::detail::linear
