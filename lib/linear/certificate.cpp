#include "lib/linear/certificate.hpp"

#include <cassert>
#include <limits>
#include <unordered_map>

namespace feasor::detail::linear {
namespace {

constexpr double epsilon = std::numeric_limits<double>::epsilon();
// A multiplier this small beside the largest is first taken for a zero. If that fails, it counts.
constexpr double likely_noise = 1e-13;
// An extended product, with its scattered accesses, in plain multiply-adds.
constexpr double work_per_entry = 12;

}  // namespace

Conflict to_conflict(const Polyhedron& polyhedron, const Certificate& certificate) {
  Conflict conflict{.lower_bounds = certificate.lower_bounds,
                    .upper_bounds = certificate.upper_bounds,
                    .irreducible = certificate.irreducible,
                    .checked = true};
  double unit = infinity;
  for (const Entry& y : certificate.multipliers) unit = std::min(unit, std::abs(y.value));
  std::unordered_map<std::size_t, ExtendedSum> column_sums;
  for (const Entry& y : certificate.multipliers) {
    conflict.rows.push_back(y.index);
    conflict.sides.push_back(y.value > 0 ? Side::upper : Side::lower);
    conflict.multipliers.push_back(y.value / unit);
    polyhedron.a.for_each_in_row(
        y.index, [&](std::size_t j, double value) { column_sums[j].add(y.value, value); });
  }
  for (const auto* bounds : {&conflict.lower_bounds, &conflict.upper_bounds}) {
    for (const std::size_t j : *bounds)
      conflict.multipliers.push_back(-column_sums[j].value() / unit);
  }
  conflict.margin = certificate.margin / unit;
  return conflict;
}

CertificateChecker::CertificateChecker(const System& system, double tolerance)
    : system_(system), tolerance_(tolerance), places_(system.cols()) {}

// A multiplier that points at an infinite bound is noise whatever its size.
std::vector<Entry> CertificateChecker::without_noise(std::span<const Entry> multipliers,
                                                     double noise) const {
  const auto share = [&](const Entry& y) { return std::abs(y.value) / system_.row_scale[y.index]; };
  double largest = 0;
  for (const Entry& y : multipliers) largest = std::max(largest, share(y));
  std::vector<Entry> kept;
  for (const Entry& y : multipliers) {
    if (share(y) > noise * largest &&
        std::isfinite(bound_met(system_.row_bounds, y.index, y.value)))
      kept.push_back(y);
  }
  if (!std::ranges::is_sorted(kept, {}, &Entry::index)) std::ranges::sort(kept, {}, &Entry::index);
  return kept;
}

void CertificateChecker::sum_columns(std::span<const Entry> multipliers, int threads) {
  sums_.clear();
  // With most rows in it, the sum is quicker by columns.
  if (2 * multipliers.size() > system_.rows()) {
    std::vector<double> y(system_.rows());
    for (const auto& [i, value] : multipliers) y[i] = value;
    sums_.resize(system_.cols());
    kernels::for_each_index(sums_.size(), system_.a.nonzeros() / (sums_.size() + 1) + 1, threads,
                            [&](std::size_t j) {
                              ExtendedSum sum;
                              system_.by_columns.for_each_in_row(
                                  j, [&](std::size_t i, double value) { sum.add(y[i], value); });
                              sums_[j] = {j, sum};
                            });
    std::erase_if(sums_, [](const ColumnSum& entry) { return entry.sum.size() == 0; });
    work_ += work_per_entry * static_cast<double>(system_.a.nonzeros());
    return;
  }
  for (const Entry& y : multipliers) {
    system_.a.for_each_in_row(y.index, [&](std::size_t j, double value) {
      if (places_[j] == 0) {
        sums_.push_back({j});
        places_[j] = static_cast<std::uint32_t>(sums_.size());
      }
      sums_[places_[j] - 1].sum.add(y.value, value);
    });
    work_ += work_per_entry * static_cast<double>(system_.a.row(y.index).size());
  }
  for (const ColumnSum& entry : sums_) places_[entry.column] = 0;
  std::ranges::sort(sums_, {}, &ColumnSum::column);
}

Certificate CertificateChecker::judge(std::vector<Entry> multipliers, int threads) {
  Certificate result{.multipliers = std::move(multipliers)};
  sum_columns(result.multipliers, threads);
  ExtendedSum margin;
  double total = 0;  // ‖y‖₁
  for (const Entry& y : result.multipliers) {
    margin.add(-y.value, bound_met(system_.row_bounds, y.index, y.value));
    total += std::abs(y.value);
  }
  // What the extended sums themselves may have lost, as a share of their terms.
  const double unsure = std::pow(epsilon * static_cast<double>(result.multipliers.size()), 2);
  double leftover = 0;
  double leftover_in_box = 0;  // The most that the leftovers can take from the margin.
  for (const auto& [j, sum] : sums_) {
    const double r = sum.value();
    const double bound = bound_met(system_.bounds, j, -r);
    if (std::abs(r) <= leftover_allowed * sum.size()) {
      if (r == 0) continue;
      leftover += std::abs(r) + unsure * sum.size();
      leftover_in_box += std::abs(r * bound);
    } else if (std::isfinite(bound)) {
      margin.add(r, bound);
      (r > 0 ? result.lower_bounds : result.upper_bounds).push_back(j);
    } else {
      return result;
    }
  }
  // The right sides and bounds are rounded data too.
  result.margin = margin.value() - leftover_allowed * margin.size();
  if (!(result.margin > 0)) return result;
  const double spare = result.margin - tolerance_ * total;
  result.verdict =
      spare > 0 ? Certificate::Verdict::conflict : Certificate::Verdict::exact_conflict;
  const double proven_margin = spare > 0 ? spare : result.margin;
  result.own_radius = leftover > 0 ? proven_margin / leftover : infinity;
  result.radius = leftover_in_box < proven_margin ? infinity : result.own_radius;
  assert(result.radius >= 0);
  return result;
}

Certificate CertificateChecker::check(std::vector<Entry> multipliers) {
  Certificate clean = judge(without_noise(multipliers, likely_noise));
  if (clean.proven() || clean.multipliers.size() == multipliers.size()) return clean;
  Certificate whole = judge(without_noise(multipliers, 0));
  return whole.verdict > clean.verdict ? whole : clean;
}

// A column that has the bound it needs can keep its sum, unless that is nearly zero. Once chosen,
// it stays so. `worst` receives the largest share of its terms that a chosen column has left.
std::vector<Entry> CertificateChecker::columns_to_cancel(double nearly_cancelled,
                                                         std::vector<char>& chosen,
                                                         double& worst) const {
  std::vector<Entry> columns;
  worst = 0;
  for (const auto& [j, sum] : sums_) {
    const double r = sum.value();
    if (std::isinf(bound_met(system_.bounds, j, -r)) ||
        std::abs(r) <= nearly_cancelled * sum.size())
      chosen[j] = 1;
    if (chosen[j] == 0) continue;
    columns.push_back({j, r});
    worst = std::max(worst, std::abs(r) / sum.size());
  }
  return columns;
}

}  // namespace feasor::detail::linear
