// Iterative refinement of a Farkas certificate.
//
// Let B be the columns that must cancel, and r = A_Bᵀy, summed in extended precision. The least
// relative change y ← y·(1 − p) that cancels them is  p = J·(JᵀJ)⁻¹·r  with J = diag(y)·A_B. A
// relative change keeps signs, and treats large and small multipliers alike. A multiplier that has
// no place in the proof gets p ≈ 1, and leaves.
//
// Where JᵀJ is not factored, the spread of y would slow conjugate gradients. The change is then
// y ← y − w·p with J = diag(w)·A_B, for a reach w that is as even as the signs allow.
#include <array>
#include <memory>

#include "lib/control/quantile.hpp"
#include "lib/linear/certificate.hpp"
#include "lib/linear/correction.hpp"

namespace feasor::detail::linear {
namespace {

// What is taken for zero: a multiplier beside the largest, and a column's sum beside its terms.
struct Guess {
  double noise = 0;
  double nearly_cancelled = 0;
};
// They are tried in turn. A solver leaves noise near its accuracy, and cancelling it gives the
// smallest conflict. But a badly scaled model has true values below that, and a degenerate one has
// more columns near zero than can all cancel.
constexpr std::array guesses{Guess{1e-9, 1e-7}, Guess{1e-9, 0}, Guess{1e-6, 1e-7},
                             Guess{1e-13, 1e-10}, Guess{0, 0}};
// Without factorizations there is one try, on multipliers from a first-order method. Their sums are
// far from zero, and even a distant bound would turn one into more than the margin.
constexpr Guess rough{1e-9, 1e-2};
// Each correction gains several digits, so a few suffice once the support has settled.
constexpr int most_corrections = 12;
// A multiplier that a correction shrinks to less than this share is a zero.
constexpr double vanishing = 1e-3;
// The aim is this share of what may be left, since the norm hides the worst column.
constexpr double aim = 0.03;

}  // namespace

// The median multiplier, in each row's scale. On a row with one bound, y must keep its sign, so the
// reach is no more than y.
std::vector<Entry> CertificateChecker::even_reach(std::span<const Entry> multipliers) const {
  std::vector<double> sizes;
  for (const auto& [i, value] : multipliers)
    sizes.push_back(std::abs(value) / system_.row_scale[i]);
  const double median = quantile(std::move(sizes), 0.5);
  std::vector<Entry> reach;
  for (const auto& [i, value] : multipliers) {
    const bool may_turn = std::isfinite(bound_met(system_.row_bounds, i, -value));
    reach.push_back(
        {i, std::min(median * system_.row_scale[i], may_turn ? infinity : std::abs(value))});
  }
  return reach;
}

Certificate CertificateChecker::refine_on_support(std::vector<Entry> multipliers,
                                                  double nearly_cancelled, const Effort& effort) {
  std::vector<char> chosen(system_.cols());
  std::unique_ptr<Correction> correction;
  const bool relative = effort.most_flops > 0;
  std::vector<Entry> reach;
  Certificate best;
  for (int round = 0;; ++round) {
    Certificate certificate = judge(std::move(multipliers), effort.threads);
    std::vector<Entry> y = certificate.multipliers;
    if (certificate.verdict >= best.verdict) best = std::move(certificate);
    double worst = 0;
    const std::vector<Entry> leftovers = columns_to_cancel(nearly_cancelled, chosen, worst);
    if (worst <= leftover_allowed || round == most_corrections || !effort.go_on()) return best;
    if (relative) reach = y;
    if (!correction || !correction->fits(y.size(), leftovers.size())) {
      if (!relative) reach = even_reach(y);
      correction = std::make_unique<Correction>(system_, reach, leftovers, effort.threads);
    }
    const std::vector<double> p =
        correction->solve(leftovers, aim * leftover_allowed / worst, effort.most_flops, work_);
    if (p.empty()) return best;
    for (std::size_t k = 0; k < y.size(); ++k) {
      const double corrected = y[k].value - p[k] * reach[k].value;
      const bool is_relative = std::abs(reach[k].value) == std::abs(y[k].value);
      y[k].value =
          is_relative && std::abs(corrected) < vanishing * std::abs(y[k].value) ? 0 : corrected;
    }
    multipliers = without_noise(y, 0);
  }
}

Certificate CertificateChecker::cancel_columns(std::span<const Entry> multipliers, Effort effort) {
  effort.most_flops = 0;
  return refine_on_support(without_noise(multipliers, 0), 1, effort);
}

Certificate CertificateChecker::refine(std::span<const Entry> multipliers, const Effort& effort) {
  Certificate best;
  if (effort.most_flops == 0)
    return refine_on_support(without_noise(multipliers, rough.noise), rough.nearly_cancelled,
                             effort);
  std::vector<std::pair<std::size_t, bool>> tried;
  for (const auto& [noise, nearly_cancelled] : guesses) {
    std::vector<Entry> support = without_noise(multipliers, noise);
    const std::pair kind(support.size(), nearly_cancelled > 0);
    if (std::ranges::count(tried, kind) > 0) continue;
    tried.push_back(kind);
    Certificate refined = refine_on_support(std::move(support), nearly_cancelled, effort);
    if (refined.verdict > best.verdict) best = std::move(refined);
    if (best.proven() || !effort.go_on()) break;
  }
  return best;
}

}  // namespace feasor::detail::linear
